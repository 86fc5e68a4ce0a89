package main

import (
	"fmt"
	"os"
	"time"
)

const headlineName = "headline"

// race is a sampling job on which some tools take turns, so that a drift in the machine's speed touches them alike.
type race struct {
	name, title   string
	generate      func(*bench, int) (problem, error)
	vars, samples int
	rounds        int
	peers         []string
	// twoThreads adds evenly on two threads.
	twoThreads bool
}

func races() []race {
	both, release := []string{nameRelease, nameCMSGen}, []string{nameRelease}
	return []race{
		{"tiny", "CNF", (*bench).cnf, 100, 1, 101, both, false},
		{"short", "CNF", (*bench).cnf, 1e5, 400, 7, both, false},
		{"single", "CNF", (*bench).cnf, 1e6, 1, 5, both, true},
		{"long", "CNF", (*bench).cnf, 1e5, 10_000, 3, release, true},
		{"long-edge", "CNF at (10, 18)", (*bench).edgeCNF, 1e5, 3000, 3, release, false},
		{"long-robust", "Robust SAT", (*bench).robust, 1e5, 5000, 3, release, false},
		{"long-colouring", "Colouring", (*bench).colouring, 1e5, 5000, 3, release, false},
	}
}

const twoThreadsSuffix = "-two-threads"

// headline always repeats its runs, since ratios across two runs would mean little.
func (b *bench) headline() error {
	for _, r := range races() {
		if err := r.measure(b); err != nil {
			return err
		}
	}
	fmt.Println(headlineTable(b.results) + "\n\n" + threadsTable(b.results))
	return nil
}

func (r race) measure(b *bench) error {
	p, err := r.generate(b, b.scaled(r.vars))
	if err != nil {
		return err
	}
	type entrant struct {
		tool *tool
		job  job
		runs []record
	}
	p.name = r.name
	j := job{problem: p, samples: b.scaled(r.samples), limit: ample}
	var entrants []entrant
	for _, t := range b.available(append(r.peers, nameEvenly)...) {
		if entrants = append(entrants, entrant{tool: t, job: j}); t == b.evenly && r.twoThreads {
			two := j
			two.name, two.threads = r.name+twoThreadsSuffix, 2
			entrants = append(entrants, entrant{tool: t, job: two})
		}
	}
	for round := range r.rounds {
		for i, e := range entrants {
			// On large files CMSGen takes so long that it runs once, with the others' runs on both sides.
			if e.tool.name == nameCMSGen && r.vars >= 1e5 && round != r.rounds/2 {
				continue
			}
			next, err := b.once(e.tool, e.job, os.DevNull)
			if err != nil {
				return err
			}
			entrants[i].runs = append(e.runs, next)
		}
	}
	for _, e := range entrants {
		if err := b.keep(headlineName, median(e.runs)); err != nil {
			return err
		}
	}
	return nil
}

func headlineTable(all *results) string {
	rows := [][]string{{"Problem", "Variables", "Samples", nameEvenly, nameRelease, nameCMSGen}}
	for _, r := range races() {
		own := all.find(headlineName, r.name, nameEvenly)
		row := []string{r.title, grouped(r.vars), grouped(r.samples), own.cell()}
		for _, peer := range rows[0][len(row):] {
			other := all.find(headlineName, r.name, peer)
			if row = append(row, other.cell()); own.finished() && other.finished() {
				row[len(row)-1] += " (" + times(other.cpu.Seconds()/own.cpu.Seconds()) + ")"
			}
		}
		rows = append(rows, row)
	}
	return table(rows)
}

func threadsTable(all *results) string {
	rows := [][]string{{"Variables", "Samples", "One thread", "Two threads", "Speed-up"}}
	for _, r := range races() {
		one, two := all.find(headlineName, r.name, nameEvenly), all.find(headlineName, r.name+twoThreadsSuffix, nameEvenly)
		if one.finished() && two.finished() {
			rows = append(rows, []string{
				grouped(r.vars), grouped(r.samples), withPeak(one.wall, one.peak), withPeak(two.wall, two.peak), times(one.wall.Seconds() / two.wall.Seconds()),
			})
		}
	}
	return table(rows)
}

func withPeak(took time.Duration, peak int64) string {
	if peak == 0 {
		return formatTime(took)
	}
	return formatTime(took) + ", " + formatBytes(peak)
}
