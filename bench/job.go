package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// job is one task for a tool.
type job struct {
	problem
	samples int // 0 asks for the count
	threads int // for evenly; 0 means 1
	limit   time.Duration
}

// ample is the limit of runs that are expected to finish.
const ample = 5 * time.Minute

// once runs a job. Samples go to the file out.
func (b *bench) once(t *tool, j job, out string) (record, error) {
	c := command{path: t.path, dir: b.scratch, limit: j.limit}
	if j.samples > 0 {
		c.args = t.sample(j, out)
	} else {
		c.args = t.count(j)
	}
	if out != os.DevNull {
		if err := os.Remove(out); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return record{}, err
		}
	}
	e, err := measure(b.ctx, c)
	r, answered := record{problem: j.name, tool: t.name, version: t.version, usage: e.usage}, true
	switch {
	case err != nil:
		return r, err
	case j.samples == 0 && r.outcome == finished:
		r.count, answered = parseCount(e.stdout)
	case j.samples > 0 && r.outcome != timedOut && (e.exit == exitNoSolution || strings.Contains(strings.ToUpper(e.stdout), "UNSAT")):
		r.outcome = finished
	case r.outcome == finished && out != os.DevNull:
		answered = hasSamples(out, j.samples)
	}
	if !answered {
		r.outcome = failed
	}
	if r.outcome == failed {
		said := strings.TrimSpace(e.stdout + e.stderr)
		log.Printf("%s ended with code %d and no answer on %s: %s", t.name, e.exit, filepath.Base(j.path), said[max(0, len(said)-300):])
	}
	return r, nil
}

// hasSamples says that a tool wrote enough samples to a file, or that there are none.
func hasSamples(path string, wanted int) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // It is only read.
	var found int
	var spur bool // Its lines are "COPIES,PATTERN", after a header.
	err = eachLine(bufio.NewReader(file), func(line string) error {
		first, _, _ := strings.Cut(line, ",")
		switch spur = spur || line[0] == '#'; {
		case !spur:
			found++
		case line == "UNSAT":
			found = wanted
		default:
			copies, _ := strconv.Atoi(first) // 0 in the header
			found += copies
		}
		return nil
	})
	return err == nil && found >= wanted
}

// keep logs a record and saves it.
func (b *bench) keep(section string, r record) error {
	r.section = section
	log.Printf("%-14s %-44s %-12s %s %s", section, r.problem, r.tool, r.cell(), r.count.kind)
	return b.results.put(r)
}

// median is the run with the middle CPU time, or the slower of two, but with the shortest time by the clock,
// which other work on the machine can only lengthen.
func median(runs []record) record {
	middle := slices.SortedFunc(slices.Values(runs), func(a, b record) int { return cmp.Compare(a.cpu, b.cpu) })[len(runs)/2]
	for _, r := range runs {
		if r.outcome != finished {
			return r
		}
		middle.wall = min(middle.wall, r.wall)
	}
	return middle
}

// audit has a tool write its samples to a file, and returns the verdict of evenly audit.
func (b *bench) audit(t *tool, j job) (string, error) {
	samples, subject := b.scratchFile("samples"), j.problem
	j.limit = ample
	if r, err := b.once(t, j, samples); err != nil || r.outcome != finished {
		return "missing", err
	}
	if j.encodes != nil {
		subject = *j.encodes
		if err := rewrite(samples, samples+".cut", cutSamples(subject.vars)); err != nil {
			return "", err
		}
		if err := os.Rename(samples+".cut", samples); err != nil {
			return "", err
		}
	}
	args := append([]string{"audit", subject.path, samples, "--quiet", "--threads", "1", "--format", "json"}, subject.flags...)
	e, err := measure(b.ctx, command{path: b.evenly.path, args: args, limit: ample})
	// Removing them now keeps the disk quiet during the timed runs.
	if err := errors.Join(err, os.Remove(samples)); err != nil {
		return "", err
	}
	var found struct{ Verdict string }
	if json.Unmarshal([]byte(e.stdout), &found) != nil {
		log.Print(strings.TrimSpace(e.stderr))
		return "unreadable", nil
	}
	return found.Verdict, nil
}
