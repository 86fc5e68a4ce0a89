package support

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

const (
	// The search ends once this share of the trials pass, or it has cost as much as this many samples would.
	enough       = 0.25
	worthSamples = 2000
	// It also ends at this many branches, or literals in all of them.
	mostBranches = 512
	mostLiterals = 1 << 23
	// Steps for each literal of the formula.
	promoteSteps = 300
	pilotSteps   = 20
	// openBits is the bits that a support must save to be worth what it leaves to propagation.
	openBits = 3
)

// A remedy makes a branch's trials pass more often. They are tried in this order.
type remedy int

const (
	shrinkLikely remedy = iota
	fixBackbone
	shrinkAll
	split
	remedies
)

// node is a branch, and what the search knows of it.
type node struct {
	*branch
	circuit *circuit
	support []int32
	passes  float64 // the acceptance rate in a pilot
	steps   float64 // of 64 trials
	next    remedy
}

// search improves a proposal step by step. Wherever it stops, its nodes hold each solution just once.
type search struct {
	meter  *meter.Meter
	nodes  []*node
	wasted [remedies]int64 // steps that gained nothing
	worked [remedies]int   // for tests
}

func (s *search) start(p *csp.Problem) {
	f := newFormula(p, s.meter)
	s.nodes = s.analyse(f, promoteSteps*int64(f.clauses.Size()), nil)
}

// analyse returns the node of a formula, or none if that turns out to have no solution.
// Some variables, if given, are already known to determine the shown ones.
func (s *search) analyse(f *formula, allowance int64, inherited []int32) []*node {
	if !f.reduce(s.meter) {
		return nil
	}
	c := findGates(f, s.meter)
	c.orient(s.meter)
	c.markImplied(allowance, s.meter)
	support := c.inputs(c.cells(implied), s.meter)
	other := c.cells(shown)
	if inherited != nil {
		other = c.cellsOf(inherited)
	}
	if inherited != nil || len(other) < 2*len(support) {
		if other = newClosure(c, s.meter).prune(other); len(other)+openBits <= len(support) {
			support = other
		}
	}
	return []*node{s.newNode(c, support)}
}

func (s *search) newNode(c *circuit, support []int32) *node {
	n := &node{branch: c.newBranch(support, s.meter), circuit: c, support: support}
	r, rng, start := n.newRunner(c.newWords(), s.meter), coin.NewStream(1), s.meter.Spent()
	blocks, passed := 0, 0
	for ; passed < 16 && s.meter.Spent()-start <= pilotSteps*int64(c.clauses.Size()); blocks++ {
		s.meter.Spend(drawSteps)
		passed += bits.OnesCount64(r.try(^uint64(0), rng))
	}
	n.passes, n.steps = float64(passed)/float64(64*blocks), float64(s.meter.Spent()-start)/float64(blocks)
	return n
}

// worst is the node that loses the most trials, or -1 if the search should end.
func (s *search) worst() int {
	logMass, literals := math.Inf(-1), 0
	for _, n := range s.nodes {
		logMass, literals = addLogs(logMass, n.logMass), literals+n.clauses.Size()
	}
	s.meter.Spend(16 * len(s.nodes))
	var passes, steps, most float64
	worst := -1
	for i, n := range s.nodes {
		share := math.Exp(n.logMass - logMass)
		passes, steps = passes+share*n.passes, steps+min(1, 64*share)*n.steps
		if lost := share * (1 - n.passes); n.next < remedies && lost > most {
			worst, most = i, lost
		}
	}
	if passes >= enough || worthSamples*steps < 64*passes*float64(s.meter.Spent()) ||
		most < 0.1/float64(len(s.nodes)) || len(s.nodes) >= mostBranches || literals >= mostLiterals {
		return -1
	}
	return worst
}

// improve tries one remedy on the worst node, and says whether to go on.
func (s *search) improve() bool {
	at := s.worst()
	if at < 0 {
		return false
	}
	n, start := s.nodes[at], s.meter.Spent()
	remedy := n.next
	// A remedy that gains nothing must wait until the others have had several times its steps.
	if n.next++; remedy != split && s.wasted[remedy] > start/8 {
		return true
	}
	if by, better := s.apply(remedy, n); better {
		s.nodes = slices.Replace(s.nodes, at, at+1, by...)
		s.worked[remedy]++
	} else {
		s.wasted[remedy] += s.meter.Spent() - start
	}
	return true
}

// apply returns the nodes that are to take n's place.
func (s *search) apply(r remedy, n *node) (by []*node, better bool) {
	switch r {
	case shrinkLikely, shrinkAll:
		support := n.circuit.shrink(n.support, r == shrinkAll, s.meter)
		if len(support) == len(n.support) {
			return nil, false
		}
		smaller := s.newNode(n.circuit, support)
		smaller.next = n.next
		return []*node{smaller}, smaller.passes/smaller.steps >= n.passes/n.steps
	case fixBackbone:
		lits, possible := n.backbone(n.circuit.suspects(s.meter), s.meter)
		if !possible || len(lits) == 0 {
			return nil, !possible
		}
		by = s.narrow(n, lits...)
		for _, fixed := range by {
			fixed.next = n.next
		}
		return by, true
	}
	// Branches on a variable that the shown ones do not determine would share solutions.
	suspects := n.circuit.suspects(s.meter)
	at := slices.IndexFunc(suspects, func(v int32) bool { return n.roles[v] >= implied })
	if at < 0 {
		return nil, false
	}
	return slices.Concat(s.narrow(n, csp.Pos(suspects[at])), s.narrow(n, csp.Neg(suspects[at]))), true
}

// narrow analyses the solutions of n in which some literals are true.
func (s *search) narrow(n *node, lits ...cnf.Lit) []*node {
	inherited := []int32{}
	for _, cell := range n.support {
		inherited = append(inherited, n.members(cell)...)
	}
	return s.analyse(n.with(lits, s.meter), 0, inherited)
}

// addLogs is ln(e^a + e^b), where at most one of them is 0.
func addLogs(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }
