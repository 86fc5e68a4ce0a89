package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// contest gives some tools every problem of a set, once each and with one limit.
type contest struct {
	name, title string
	problems    func(*bench) ([]problem, error)
	samples     int // 0 to count
	limit       time.Duration
	tools       []string
	// native says that the problems are not all CNF, so they are given as they are.
	native bool
}

func samplers() []string { return []string{nameEvenly, nameRelease, nameSPUR, nameUniGen, nameCMSGen} }
func counters() []string {
	return []string{nameEvenly, nameRelease, nameGanak, nameApproxMC, nameRough}
}

func contests() []contest {
	const limit = 10 * time.Second
	return []contest{
		{name: "circuits", title: "Circuits and programs", problems: (*bench).samplingBenchmarks, samples: 100, limit: time.Second, tools: samplers()},
		{name: "models", title: "Feature models", problems: (*bench).featureModels, samples: 1000, limit: limit, tools: samplers()},
		{name: "tasks", title: "Everyday tasks", problems: (*bench).everydayTasks, samples: 100, limit: limit, tools: []string{nameEvenly, nameRelease}, native: true},
		{name: "models-count", title: "Feature models", problems: (*bench).featureModels, limit: limit, tools: []string{nameEvenly, nameRelease, nameGanak, nameApproxMC}},
		{name: "projected", title: "Competition, projected", problems: (*bench).projectedTrack, limit: limit, tools: counters()},
		{name: "weighted", title: "Competition, weighted", problems: (*bench).weightedTrack, limit: limit, tools: []string{nameEvenly, nameRelease, nameGanak}},
	}
}

func (c contest) measure(b *bench) error {
	tools := b.available(c.tools...)
	if len(tools) == 0 {
		return nil
	}
	problems, err := c.problems(b)
	if err != nil {
		return err
	}
	if b.quick {
		problems = problems[:min(len(problems), 3)]
	}
	for _, p := range problems {
		j := job{problem: p, samples: c.samples, limit: b.limit(c.limit)}
		for _, t := range tools {
			if !b.wanted(c.name, p.name, t) {
				continue
			}
			if !c.native && j.path == p.path {
				j.path = b.scratchFile("plain.cnf")
				if err := rewrite(p.path, j.path, plainCNF); err != nil {
					return err
				}
			}
			r, err := b.once(t, j, b.scratchFile("samples"))
			if err == nil {
				err = b.keep(c.name, r)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (c contest) task() string {
	if c.samples == 0 {
		return "count"
	}
	return grouped(c.samples) + " samples"
}

// runs is a tool's records, one for each problem.
func (c contest) runs(r *results, tool string) (runs []record) {
	for _, problem := range r.problems(c.name) {
		runs = append(runs, r.find(c.name, problem, tool))
	}
	return runs
}

func tally(runs []record, test func(record) bool) (number int) {
	for _, r := range runs {
		if test(r) {
			number++
		}
	}
	return number
}

func (r record) finished() bool { return r.outcome == finished }
func (r record) ran() bool      { return r.outcome != notRun }

// finishedTable says how many files each of some tools finishes, in the contests that sample or those that count.
func finishedTable(r *results, tools []string, sampling bool) string {
	rows := [][]string{append([]string{"Set", "Files", "Limit"}, tools...)}
	for _, c := range contests() {
		if (c.samples > 0) != sampling {
			continue
		}
		row := []string{c.title, grouped(len(r.problems(c.name))), formatLimit(c.limit)}
		if sampling {
			row[0] += ", " + c.task()
		}
		for _, tool := range tools {
			row = append(row, finishedCell(c.runs(r, tool)))
		}
		rows = append(rows, row)
	}
	return table(rows)
}

func finishedCell(runs []record) string {
	ran, done := tally(runs, record.ran), tally(runs, record.finished)
	switch estimates := tally(runs, func(r record) bool { return r.count.kind == estimate }); {
	case ran == 0:
		return "–"
	case ran < len(runs):
		return fmt.Sprintf("%d of the %d run", done, ran)
	case estimates > 0:
		return fmt.Sprintf("%d (%d exact)", done, done-estimates)
	}
	return grouped(done)
}

func formatLimit(limit time.Duration) string { return fmt.Sprintf("%g s", limit.Seconds()) }

// standing compares evenly with one peer, file by file.
type standing struct {
	onlyEvenly, onlyPeer int
	// ratios has the peer's time over evenly's where both finish.
	ratios []float64
}

func compare(evenly, peer []record) (s standing) {
	for i, own := range evenly {
		switch other := peer[i]; {
		case !own.ran() || !other.ran():
		case own.finished() && other.finished():
			s.ratios = append(s.ratios, other.cpu.Seconds()/own.cpu.Seconds())
		case own.finished():
			s.onlyEvenly++
		case other.finished():
			s.onlyPeer++
		}
	}
	return s
}

func geometricMean(ratios []float64) float64 {
	var sum float64
	for _, ratio := range ratios {
		sum += math.Log(ratio)
	}
	return math.Exp(sum / float64(len(ratios)))
}

// standingsTable compares evenly with each other tool in each contest.
func standingsTable(r *results) string {
	rows := [][]string{{"Set", "Against", "Only evenly finishes", "Only the other", "Both", "Of those, evenly is faster on", "The other's time over evenly's"}}
	for _, c := range contests() {
		set := c.title + ", " + c.task()
		for _, peer := range c.tools[1:] {
			own, against := c.runs(r, nameEvenly), peer
			if peer == nameApproxMC && slices.Contains(c.tools, nameRough) {
				own, against = c.runs(r, nameRough), peer+", at its accuracy"
			}
			s := compare(own, c.runs(r, peer))
			if len(s.ratios) == 0 || peer == nameRough {
				continue
			}
			faster := slices.DeleteFunc(slices.Clone(s.ratios), func(ratio float64) bool { return ratio <= 1 })
			rows = append(rows, []string{
				set, against, grouped(s.onlyEvenly), grouped(s.onlyPeer), grouped(len(s.ratios)), grouped(len(faster)), times(geometricMean(s.ratios)),
			})
			set = ""
		}
	}
	return table(rows)
}

// tasksLeft names the everyday tasks that evenly does not finish.
func tasksLeft(r *results) string {
	var left []string
	for _, x := range r.records {
		if x.section == "tasks" && x.tool == nameEvenly && !x.finished() {
			left = append(left, "`"+x.problem+"`")
		}
	}
	if len(left) == 0 {
		return "evenly leaves no everyday task unfinished."
	}
	return "The everyday tasks that evenly does not finish are " + strings.Join(left, ", ") + "."
}
