package direct

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
)

// widestFiltered is the most open positions of a sum from which values are removed. In a wider one that would take quadratic time.
const widestFiltered = 16

// rule keeps the residue of one kind of constraint.
type rule interface {
	Holds(values []int32) bool
	// begin completes the residue of a constraint with no value yet.
	begin(r *residue)
	// take notes a position's value.
	take(r *residue, position, value int32)
	// revise sets the residue's key or marks it done, and removes values that cannot satisfy it: with one open position, all of them,
	// unless it is late.
	// It returns false if the constraint cannot hold, and with no open position just then.
	revise(s *state, c int32, r *residue) bool
}

// plainRule is nil for a rule that must be unfolded into a diagram.
func plainRule(r csp.Rule) rule {
	switch r := r.(type) {
	case kinds.Count:
		return count{r}
	case *kinds.Sum:
		return newSum(r)
	case kinds.Parity:
		return parity{}
	case kinds.Crowd:
		return crowd(r)
	}
	return nil
}

// count keeps in low and high the least and the greatest number of true literals that can still come.
type count struct{ kinds.Count }

func (count) begin(r *residue) { r.high = int64(r.open) }

func (count) take(r *residue, _, value int32) {
	r.low, r.high = r.low+int64(value), r.high+int64(value)-1
}

func (k count) revise(s *state, c int32, r *residue) bool {
	return s.reviseTotal(c, r, int64(k.Max)-r.low, r.high-int64(k.Min), 1, func(int) ([]int64, int64, int64) { return bitScores, 0, 1 })
}

var bitScores = []int64{0, 1}

// sum keeps in low and high the bounds on its total.
type sum struct {
	*kinds.Sum
	lowest, highest []int64 // by position
	widestRange     int64
}

func newSum(r *kinds.Sum) *sum {
	k := &sum{Sum: r}
	for _, scores := range r.Scores {
		low, high := slices.Min(scores), slices.Max(scores)
		k.lowest, k.highest, k.widestRange = append(k.lowest, low), append(k.highest, high), max(k.widestRange, high-low)
	}
	return k
}

func (k *sum) begin(r *residue) {
	for position := range k.Scores {
		r.low, r.high = r.low+k.lowest[position], r.high+k.highest[position]
	}
}

func (k *sum) take(r *residue, position, value int32) {
	score := k.Scores[position][value]
	r.low, r.high = r.low+score-k.lowest[position], r.high+score-k.highest[position]
}

func (k *sum) revise(s *state, c int32, r *residue) bool {
	// Totals are not negative, so with these bounds nothing overflows.
	return s.reviseTotal(c, r, max(k.Max, -1)-r.low, r.high-max(k.Min, 0), k.widestRange, func(position int) ([]int64, int64, int64) {
		return k.Scores[position], k.lowest[position], k.highest[position]
	})
}

// reviseTotal serves a total that may rise so far above its least, and fall so far below its greatest.
func (s *state) reviseTotal(c int32, r *residue, rise, fall, widestRange int64, term func(position int) (scores []int64, low, high int64)) bool {
	if rise < 0 || fall < 0 {
		return false
	}
	if r.done = min(rise, fall) >= r.high-r.low; r.done {
		return true
	}
	r.key = keyOf(c, r.low)
	if min(rise, fall) >= widestRange || r.open > widestFiltered || r.late {
		return true
	}
	// A sweep leaves the last positions open.
	scope := s.problem.Scope(c)
	for position, left := len(scope)-1, r.open; left > 0; position-- {
		if s.meter.Spend(1); !s.isOpen(scope[position]) {
			continue
		}
		left--
		scores, low, high := term(position)
		if min(rise, fall) < high-low &&
			!s.keep(scope[position], func(value int32) bool { return scores[value]-low <= rise && high-scores[value] <= fall }) {
			return false
		}
	}
	return true
}

// parity keeps in low the parity so far.
type parity struct{ kinds.Parity }

func (parity) begin(*residue) {}

func (parity) take(r *residue, _, value int32) { r.low ^= int64(value) }

func (parity) revise(s *state, c int32, r *residue) bool {
	if r.key = keyOf(c, r.low); r.open != 1 {
		return r.open > 1 || r.low == 1
	}
	scope := s.problem.Scope(c)
	s.meter.Spend(len(scope))
	return s.keep(scope[slices.IndexFunc(scope, s.isOpen)], func(value int32) bool { return int64(value) != r.low })
}

// crowd counts its values afresh each time. What remains is how often each is taken that can still be taken T times.
type crowd kinds.Crowd

func (k crowd) Holds(values []int32) bool { return kinds.Crowd(k).Holds(values) }

func (crowd) begin(*residue) {}

func (crowd) take(*residue, int32, int32) {}

func (k crowd) revise(s *state, c int32, r *residue) bool {
	scope := s.problem.Scope(c)
	if len(scope) == 0 {
		return k.Holds(nil)
	}
	s.meter.Spend(3 * len(scope))
	s.tally = append(s.tally, make([]int32, max(0, int(s.domainSize(scope[0].Var()))-len(s.tally)))...)
	for _, position := range scope {
		if !s.isOpen(position) {
			s.tally[s.valueAt(position)]++
		}
	}
	possible := k.T > 1
	r.key, r.done = keyOf(c, -1), r.open < k.T
	for _, position := range scope {
		if s.isOpen(position) {
			continue
		}
		value := s.valueAt(position)
		taken := s.tally[value]
		if s.tally[value] = 0; taken == 0 || taken+r.open < k.T {
			continue
		}
		if possible = possible && taken < k.T; taken < k.T-1 {
			r.done = false
			r.key.Add(keyOf(c, int64(value)<<32|int64(taken)))
			continue
		}
		for _, other := range scope {
			possible = possible && (!s.isOpen(other) || s.remove(other.Var(), value^other.Sign()))
		}
	}
	return possible
}

// diagram keeps in low its first open position, and in high the node that the values before it lead to.
type diagram struct{ *csp.Diagram }

func (d diagram) begin(r *residue) { r.high = int64(d.Root) }

func (diagram) take(*residue, int32, int32) {}

func (d diagram) revise(s *state, c int32, r *residue) bool {
	scope := s.problem.Scope(c)
	first, node := d.follow(s, scope, int(r.low), rules.Node(r.high))
	if r.low, r.high, r.done = int64(first), int64(node), node < 0; r.done {
		return node == rules.Holds
	}
	r.key = keyOf(c, -1-int64(node))
	for position, ahead := first+1, len(scope)-first-int(r.open); ahead > 0; position++ {
		if s.meter.Spend(2); !s.isOpen(scope[position]) {
			r.key.Add(keyOf(c, int64(position)<<32|int64(s.valueAt(scope[position]))))
			ahead--
		}
	}
	edges := d.Edges(first, node)
	return s.keep(scope[first], func(value int32) bool {
		_, reached := d.follow(s, scope, first+1, edges[value])
		return reached != rules.Fails
	})
}

// follow goes down from a node as far as the positions have values.
func (d diagram) follow(s *state, scope []csp.Lit, position int, node rules.Node) (int, rules.Node) {
	for ; node >= 0 && !s.isOpen(scope[position]); position++ {
		s.meter.Spend(2)
		node = d.Edges(position, node)[s.valueAt(scope[position])]
	}
	return position, node
}
