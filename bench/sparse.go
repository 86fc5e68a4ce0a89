package main

import (
	"os"
	"strconv"
	"time"
)

// family is a kind of sparse problem, at growing sizes.
type family struct {
	name, title string
	generate    func(*bench, int) (problem, error)
	largest     int
	samples     int // 0 to count
	// toCNF is nil for a CNF. With helpers, its variables are the problem's and more.
	toCNF   filter
	helpers bool
}

const (
	sweepSamples = 100
	// sweepLimit is the peers'. evenly runs to the end, to show how its time grows.
	sweepLimit = 12 * time.Second
	// Above mostAudited variables, the samples would fill gigabytes.
	mostAudited = 1e6
	// A run is repeated up to mostRuns times, while the runs so far have taken less than repeatFor.
	mostRuns  = 5
	repeatFor = time.Second
)

func families() []family {
	return []family{
		{name: "cnf", title: "CNF", generate: (*bench).cnf, largest: 1e7, samples: sweepSamples},
		{name: "robust", title: "Robust SAT", generate: (*bench).robust, largest: 1e6, samples: sweepSamples, toCNF: encodeRobust(robustLeast, robustWidth), helpers: true},
		{name: "colouring", title: "Colouring", generate: (*bench).colouring, largest: 1e6, samples: sweepSamples, toCNF: encodeColouring(colourBits)},
		{name: "cnf-count", title: "Counting CNF", generate: (*bench).cnf, largest: 1e5},
	}
}

func (f family) tools() []string {
	if f.samples == 0 {
		return []string{nameEvenly, nameGanak, nameApproxMC}
	}
	return []string{nameEvenly, nameCMSGen, nameUniGen, nameSPUR}
}

func powersOfTen(largest int) (sizes []int) {
	for size := 100; size <= largest; size *= 10 {
		sizes = append(sizes, size)
	}
	return sizes
}

// measure takes each tool to larger sizes until it does not finish one.
func (f family) measure(b *bench) error {
	for _, t := range b.available(f.tools()...) {
		for _, vars := range powersOfTen(b.scaled(f.largest)) {
			name := strconv.Itoa(vars)
			if b.wanted(f.name, name, t) {
				r, err := f.run(b, t, vars)
				if r.problem = name; err == nil {
					err = b.keep(f.name, r)
				}
				if err != nil {
					return err
				}
			}
			if !b.results.find(f.name, name, t.name).finished() {
				break
			}
		}
	}
	return nil
}

func (f family) run(b *bench, t *tool, vars int) (record, error) {
	j, err := f.job(b, t, vars)
	if err != nil {
		return record{}, err
	}
	var runs []record
	for spent := time.Duration(0); len(runs) < mostRuns && spent < repeatFor; {
		next, err := b.once(t, j, os.DevNull)
		if err != nil || !next.finished() {
			return next, err
		}
		runs, spent = append(runs, next), spent+next.cpu
	}
	r := median(runs)
	if f.samples > 0 && vars <= mostAudited {
		r.audit, err = b.audit(t, j)
	}
	return r, err
}

func (f family) job(b *bench, t *tool, vars int) (job, error) {
	p, err := f.generate(b, vars)
	j := job{problem: p, samples: f.samples, limit: ample}
	if err != nil || t == b.evenly {
		return j, err
	}
	if j.limit = b.limit(sweepLimit); f.toCNF == nil {
		return j, nil
	}
	if j.problem = (problem{path: p.path + ".cnf"}); f.helpers {
		j.encodes = &p
	}
	return j, rewrite(p.path, j.path, f.toCNF)
}

// sweepsTable has a row for each family and tool, and a column for each size.
func sweepsTable(r *results) string {
	sizes, rows := powersOfTen(1e7), [][]string{{"Problem", "Tool"}}
	for _, vars := range sizes {
		rows[0] = append(rows[0], grouped(vars))
	}
	for _, f := range families() {
		title := f.title
		for _, tool := range f.tools() {
			row := []string{title, tool}
			for _, vars := range sizes {
				switch x := r.find(f.name, strconv.Itoa(vars), tool); {
				case !x.ran():
					row = append(row, "")
				case x.finished() && vars >= 1e6 && x.peak > 0:
					row = append(row, x.cell()+", "+formatBytes(x.peak))
				default:
					row = append(row, x.cell())
				}
			}
			rows, title = append(rows, row), ""
		}
	}
	return table(rows)
}
