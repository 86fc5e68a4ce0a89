// Package search compiles a formula into a circuit: it branches on a variable, splits what is left into components,
// and compiles each component once.
//
// A branch is entered only after the solver has found a model of the whole formula that extends it. So no component
// on the stack is unsatisfiable, whatever a learned clause implies in a component follows from that component alone,
// and every cached node is right wherever it is used again. A component of hidden variables needs no work at all.
package search

import (
	"math"

	"github.com/evenly/evenly/internal/circuit"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/engine/exact/cache"
	"github.com/evenly/evenly/internal/engine/exact/decompose"
	"github.com/evenly/evenly/internal/meter"
)

const progressInterval = 1 << 22 // steps

// Options adjusts a search.
type Options struct {
	CacheBytes int64
	CountOnly  bool
	Progress   func(fraction float64) // may be nil
	// FirstTurn is the steps in the first turn of the search, or 0 for the usual number.
	FirstTurn int64
	// SolverOnly searches small components like the others, so that tests on small formulas reach the solver.
	SolverOnly bool
}

// shared is what the compilers of one formula have in common.
type shared struct {
	Options
	formula   *cnf.Formula
	meter     *meter.Meter
	circuit   *circuit.Circuit
	cache     cache.Cache[circuit.Item]
	compilers []*compiler

	nextReport int64
	reported   float64
}

// Compile returns a circuit whose solutions are the formula's, without the hidden variables.
func Compile(f *cnf.Formula, options Options, m *meter.Meter) *circuit.Circuit {
	s := &shared{
		Options: options, formula: f, meter: m,
		circuit: circuit.New(f.Weights, options.CountOnly, m), cache: cache.New[circuit.Item](options.CacheBytes, m),
	}
	if guided := newCompiler(s); guided != nil {
		s.takeTurns(guided)
	}
	return s.circuit
}

// takeTurns runs two searches in turns of growing length until one finishes. One is guided by a tree decomposition,
// which is improved between turns; the other is free of it. Either can be far quicker, and no property of the formula
// tells which, so the one that promises to finish first gets the longer turns. They share the cache.
func (s *shared) takeTurns(guided *compiler) {
	decomposition := decompose.New(s.formula, s.meter)
	guided.start(decomposition.Depths())
	followed := decomposition.Cost()
	var free *compiler
	turn := s.FirstTurn
	if turn == 0 {
		turn = 1<<23 + 500*int64(s.formula.Clauses.Size())
	}
	for ; ; turn += turn / 2 {
		guidedTurn, freeTurn := turn, turn/8
		if free != nil && free.outlook() < guided.outlook() {
			guidedTurn, freeTurn = turn/5, turn
		}
		if guided.run(guidedTurn) {
			return
		}
		if free == nil {
			free = newCompiler(s)
			free.start(nil)
		}
		if free.run(freeTurn) {
			return
		}
		decomposition.Improve(guidedTurn / 4)
		if cost := decomposition.Cost(); cost < followed*(1-guided.fraction())*0.8 {
			guided.start(decomposition.Depths())
			followed = cost
		}
	}
}

// report passes on the progress of the search that is further along, if that is due.
func (s *shared) report() {
	if s.meter.Spent() < s.nextReport || s.Progress == nil {
		return
	}
	for _, c := range s.compilers {
		s.reported = max(s.reported, c.fraction())
	}
	s.nextReport = s.meter.Spent() + progressInterval
	s.Progress(max(s.reported, math.SmallestNonzeroFloat64)) // 0 would say that the search has not begun
}

// makeRoom keeps the cache from filling up, and the whole within the memory allowed.
// The size of the cache shapes the circuit and so the samples; only a count lets it depend on the memory.
func (s *shared) makeRoom() {
	var fixed int64
	for _, c := range s.compilers {
		fixed += c.solver.Bytes()
	}
	held := fixed + s.cache.Bytes() + s.circuit.Bytes()
	s.meter.Hold(held)
	crowded := s.CountOnly && s.circuit.Bytes() > (s.meter.Room()-fixed)/3
	switch {
	case !crowded && !s.cache.Full():
	case !crowded && s.cache.MayGrow() && (!s.CountOnly || held+2*s.cache.Bytes() <= s.meter.Room()):
		s.meter.Hold(held + 2*s.cache.Bytes())
		s.cache.Grow()
	default:
		s.cache.Evict()
		s.circuit.Collect(s.eachItem)
	}
}

// eachItem visits every item through which a node can still be used.
func (s *shared) eachItem(visit func(*circuit.Item)) {
	s.cache.Each(visit)
	for _, c := range s.compilers {
		for i := range c.items {
			visit(&c.items[i])
		}
	}
}
