package support

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

const (
	// The search ends once this share of the trials pass, or it has not halved the mass for as long as this many samples would take.
	enough       = 0.25
	worthSamples = 200
	// It makes no more branches than this, and none once they have this many literals in all.
	mostBranches = 512
	mostLiterals = 1 << 21
	// bytesPerLiteral is about what a node takes.
	bytesPerLiteral = 80
	// A remedy other than splitting is passed over while it has wasted more than one in this many of the steps.
	wasteShare = 32
	// Steps for each literal of the formula.
	promoteSteps = 50
	pilotSteps   = 10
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
	wasted [remedies]int64 // steps that gained little
	// The mass and the size of the first support.
	firstLogMass float64
	firstCells   int
	// The mass when it was last halved, and the meter's reading then.
	logMass  float64
	halvedAt int64
	// triedAfter is the steps after that at which the nodes were last tried together.
	triedAfter float64
	passes     float64 // the acceptance rate, as far as it is known
}

func (s *search) start(p *csp.Problem) {
	if f, _ := newFormula(p, s.meter).reduced(nil, nil, s.meter); f != nil {
		c := findGates(f, s.meter)
		c.orient(s.meter)
		c.markImplied(promoteSteps*int64(f.clauses.Size()), s.meter)
		s.nodes = []*node{s.analyse(c, c.cells(shown))}
		s.firstLogMass, s.firstCells = s.nodes[0].logMass, len(s.nodes[0].support)
	}
}

// analyse chooses between a circuit's inputs and what gates leave of a support that is already proved, if one is given.
func (s *search) analyse(c *circuit, proved []int32) *node {
	support := c.sources
	if slices.ContainsFunc(support, func(cell int32) bool { return c.roles[cell] < implied }) {
		support = c.inputs(c.cells(implied), s.meter)
	}
	if proved != nil && len(proved) < 2*len(support) {
		if proved = newClosure(c, s.meter).prune(proved); len(proved)+openBits <= len(support) {
			support = proved
		}
	}
	return s.newNode(c, support)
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
	s.meter.Hold(bytesPerLiteral * int64(literals))
	last := split
	if len(s.nodes) >= mostBranches || literals >= mostLiterals {
		last--
	}
	if s.halvedAt == 0 || logMass < s.logMass-math.Ln2 {
		s.logMass, s.halvedAt, s.triedAfter = logMass, s.meter.Spent(), 0
	}
	worst, most := -1, 0.0
	s.passes = 0
	for i, n := range s.nodes {
		share := math.Exp(n.logMass - logMass)
		s.passes += share * n.passes
		if lost := share * (1 - n.passes); n.next <= last && lost > most {
			worst, most = i, lost
		}
	}
	if s.passes >= enough || most < 0.1/float64(len(s.nodes)) || s.cheapEnough(logMass) {
		return -1
	}
	return worst
}

// cheapEnough says that worthSamples would cost less than has been spent since the mass was last halved.
// The nodes' own pilots are too short to see a low rate, so now and then it spends a part of that on trials of them all.
func (s *search) cheapEnough(logMass float64) bool {
	const part = 16
	since, blocks := float64(s.meter.Spent()-s.halvedAt), batchBlocks(len(s.nodes), s.passes)
	size, steps := float64(blocks*block.Lanes), 0.0 // of one draw
	for _, n := range s.nodes {
		lanes := size * math.Exp(n.logMass-logMass)
		steps += n.steps * max(min(1, lanes), lanes/block.Lanes)
	}
	if worthSamples*steps < size*s.passes*since {
		return true
	} else if since < part*steps || since < 2*s.triedAfter {
		return false
	}
	trials, rng := mix(s.nodes, blocks).newTrials(s.meter), coin.NewStream(uint64(s.meter.Spent()))
	draws, passes := 0.0, 0.0
	for end := s.meter.Spent() + int64(since/part); s.meter.Spent() <= end && passes < worthSamples/part; draws++ {
		s.meter.Spend(drawSteps)
		trials.draw(^uint64(0), rng)
		passes += float64(trials.passes)
	}
	s.triedAfter, s.passes = since, passes/(draws*size)
	return passes >= worthSamples/part
}

// gaining says that at its pace so far it would soon have halved the mass for each cell of the first support.
func (s *search) gaining() bool {
	const soon = 1 << 32
	return float64(s.meter.Spent())*float64(s.firstCells)*math.Ln2 < soon*(s.firstLogMass-s.logMass)
}

// improve tries one remedy on the worst node, and says whether to go on.
func (s *search) improve() bool {
	at := s.worst()
	if at < 0 {
		return false
	}
	n, start := s.nodes[at], s.meter.Spent()
	remedy := n.next
	if n.next++; remedy != split && s.wasted[remedy] > start/wasteShare {
		return true
	}
	by, better := s.apply(remedy, n)
	if better {
		s.nodes = slices.Replace(s.nodes, at, at+1, by...)
	}
	if !better || len(by) == 1 && !by[0].outdoes(n) {
		s.wasted[remedy] += s.meter.Spent() - start
	}
	return true
}

// logPrice is the logarithm of the steps for a sample, but for a term that only the solutions decide.
func (n *node) logPrice() float64 { return n.logMass + math.Log(n.steps) }

// outdoes says that a remedy has nearly settled a node, or has made it much smaller.
func (n *node) outdoes(before *node) bool {
	return n.passes >= max(2*before.passes, enough/4) || 8*n.clauses.Size() < 7*before.clauses.Size()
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
		return []*node{smaller}, smaller.logPrice() < n.logPrice()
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
	var proved []int32
	if n.rest != nil { // gates alone would not find it again
		proved = n.support
	}
	f, proved := n.reduced(lits, proved, s.meter)
	if f == nil {
		return nil
	}
	c := findGates(f, s.meter)
	c.orient(s.meter)
	c.markImplied(0, s.meter)
	return []*node{s.analyse(c, proved)}
}

// addLogs is ln(e^a + e^b), where at most one of them is 0.
func addLogs(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }
