package evenly_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/generate"
)

// BenchmarkLocalDraw is one whole call for three variables, different each time, once the problem is prepared.
func BenchmarkLocalDraw(b *testing.B) {
	for _, c := range []struct {
		engine        evenly.Engine
		width, degree int
	}{{evenly.Repair, 10, 10}, {evenly.Recursive, 12, 3}} {
		for _, size := range []int{1000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", c.engine, size), func(b *testing.B) {
				p := evenly.Generated(generate.Regular{Vars: size, Width: c.width, Degree: c.degree, Seed: 1})
				prepared, vars, calls := prepare(b, p, evenly.Options{Engine: c.engine}), p.Vars(), 0
				draw := func() {
					calls++
					only := vars[calls*7919%(size-3):][:3]
					for _, err := range prepared.Samples(b.Context(), evenly.SampleOptions{First: calls, Count: 1, Only: only}) {
						if err != nil {
							b.Fatal(err)
						}
					}
				}
				for draw(); b.Loop(); {
					draw()
				}
			})
		}
	}
}

// BenchmarkCount prepares 100,000 variables, each in 10 clauses of 10 literals, and counts to within 10%.
func BenchmarkCount(b *testing.B) {
	p := evenly.Generated(generate.Regular{Vars: 100_000, Width: 10, Degree: 10, Seed: 1})
	for b.Loop() {
		count(b, prepare(b, p, evenly.Options{Threads: 1}), evenly.CountOptions{})
	}
}

// BenchmarkMarginals estimates the marginals of 10 variables, and of all, among 10,000.
func BenchmarkMarginals(b *testing.B) {
	p := evenly.Generated(generate.Regular{Vars: 10_000, Width: 10, Degree: 10, Seed: 1})
	for _, asked := range []int{10, 10_000} {
		b.Run(fmt.Sprint(asked), func(b *testing.B) {
			for b.Loop() {
				marginals(b, prepare(b, p, evenly.Options{Threads: 1}), evenly.MarginalOptions{Only: p.Vars()[:asked]})
			}
		})
	}
}

// BenchmarkTinyParts prepares 100,000 parts, of which half have a certificate, and asks one question.
func BenchmarkTinyParts(b *testing.B) {
	var p evenly.Problem
	for range 50_000 {
		_, lits := bools(&p, 8)
		p.Clause(lits[:5]...)
		p.Between(1, 1, lits[5:]...)
	}
	for name, ask := range map[string]func(*testing.B, *evenly.Prepared){
		"sample": func(b *testing.B, p *evenly.Prepared) {
			if err := p.WriteSamples(b.Context(), io.Discard, evenly.SampleOptions{Count: 100}); err != nil {
				b.Fatal(err)
			}
		},
		"count":     func(b *testing.B, p *evenly.Prepared) { count(b, p, evenly.CountOptions{}) },
		"marginals": func(b *testing.B, p *evenly.Prepared) { marginals(b, p, evenly.MarginalOptions{}) },
		"analyze":   func(b *testing.B, p *evenly.Prepared) { analyze(b, p) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				ask(b, prepare(b, &p, evenly.Options{Threads: 1}))
			}
		})
	}
}

// BenchmarkCyclicCount counts strings without 7 zeros in a row.
func BenchmarkCyclicCount(b *testing.B) {
	for _, length := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(length), func(b *testing.B) {
			var p evenly.Problem
			addRing(&p, length, 7)
			for b.Loop() {
				if count(b, prepare(b, &p, evenly.Options{Threads: 1}), evenly.CountOptions{}).Exact != nil {
					b.ReportMetric(1, "exact")
				}
			}
		})
	}
}

// BenchmarkAgainstShuffling draws 100,000 samples on one thread, from stating the problem to the last sample,
// and reports how many times as fast that is as a loop that shuffles and tests.
func BenchmarkAgainstShuffling(b *testing.B) {
	const samples = 100_000
	for name, design := range map[string]shuffled{"trial": balancedTrial(100, 8, 0.2), "order": trialOrder(400, 4, 3)} {
		b.Run(name, func(b *testing.B) {
			var own, plain time.Duration
			for b.Loop() {
				start := time.Now()
				prepared := prepare(b, design.state(), evenly.Options{Threads: 1})
				for _, err := range prepared.Samples(b.Context(), evenly.SampleOptions{Count: samples}) {
					if err != nil {
						b.Fatal(err)
					}
				}
				own, start = own+time.Since(start), time.Now()
				rng, x := rand.New(rand.NewPCG(1, 2)), slices.Clone(design.values)
				for found := 0; found < samples; {
					if rng.Shuffle(len(x), func(i, j int) { x[i], x[j] = x[j], x[i] }); design.holds(x) {
						found++
					}
				}
				plain += time.Since(start)
			}
			b.ReportMetric(float64(plain)/float64(own), "times-as-fast")
			b.ReportMetric(own.Seconds()/float64(b.N), "own-s")
		})
	}
}
