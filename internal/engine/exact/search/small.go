package search

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/circuit"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine/exact/cache"
	"github.com/evenly/evenly/internal/sat"
)

// Most components are small. Those are searched on sets held in machine words, with no solver and no learning,
// and under the same keys as the others.
const (
	smallVars    = 64
	smallClauses = 128 // long ones
	// smallSteps is when such a search is left off, so that turns and progress go on. What it has finished stays in the cache.
	smallSteps = 1 << 18
)

type smallVar struct {
	key        cache.Key
	neighbours varSet // by binary clauses
	clauses    clauseSet
	implies    [2]litSet // by its sign
	satisfies  [2]clauseSet
	peers      varSet // of the same depth
	global     int32
	weight     float32 // for its part in conflicts
}

type smallClause struct {
	key  cache.Key
	lits litSet
	lost uint64 // the literals that were false before the search began
}

// smallSearch is the scratch for one small component. Its variables are numbered by depth.
type smallSearch struct {
	*compiler
	local    []uint8 // by variable of the formula
	vars     [smallVars]smallVar
	clauses  [smallClauses]smallClause
	deadline int64
}

// try appends a component's node to the items, unless it is not small or takes too long.
func (s *smallSearch) try(in component) bool {
	if in.vars.size() > smallVars || in.clauses.size() > smallClauses || !s.load(in) {
		return false
	}
	s.deadline = s.meter.Spent() + smallSteps
	var clauses clauseSet
	for c := range int(in.clauses.size()) {
		clauses = clauses.with(c)
	}
	return s.compile(1<<uint(in.vars.size())-1, clauses, in.key) == compiled
}

// load refuses a component with a hidden variable.
func (s *smallSearch) load(in component) bool {
	globals := s.splitter.vars[in.vars.start:in.vars.end]
	if slices.ContainsFunc(globals, func(v int32) bool { return s.formula.Roles[v] == cnf.Hidden }) {
		return false
	}
	s.meter.Spend(int(4*in.vars.size() + in.pairs.size() + 3*in.clauses.size()))
	slices.SortFunc(globals, func(a, b int32) int { return cmp.Or(int(s.depth(a)-s.depth(b)), int(a-b)) })
	peers := varSet(0)
	for at, v := range slices.Backward(globals) {
		if at+1 < len(globals) && s.depth(globals[at+1]) != s.depth(v) {
			peers = 0
		}
		peers |= 1 << at
		s.local[v], s.vars[at] = uint8(at), smallVar{key: s.varKeys[v], peers: peers, global: v, weight: s.conflictScore(v)}
	}
	for _, pair := range s.pairs[in.pairs.start:in.pairs.end] {
		for i, lit := range pair {
			own, other := &s.vars[s.local[lit.Var()]], varSet(1)<<s.local[pair[1-i].Var()]
			own.neighbours |= other
			own.implies[lit.Not().Sign()][pair[1-i].Sign()] |= other
		}
	}
	values := s.solver.Values()
	for c, long := range s.splitter.clauses[in.clauses.start:in.clauses.end] {
		clause := smallClause{key: s.clauseKeys[long.start/3]}
		for _, lit := range s.lits[long.start:long.end] {
			if values[lit] != sat.Unassigned {
				clause.lost++
				continue
			}
			at := s.local[lit.Var()]
			v := &s.vars[at]
			clause.lits[lit.Sign()] |= 1 << at
			v.clauses, v.satisfies[lit.Sign()] = v.clauses.with(c), v.satisfies[lit.Sign()].with(c)
		}
		s.clauses[c] = clause
	}
	return true
}

type outcome uint8

const (
	compiled outcome = iota
	unsatisfiable
	leftOff
)

// compile appends a component's node to the items. With another outcome it leaves them as they were.
func (s *smallSearch) compile(vars varSet, clauses clauseSet, key cache.Key) outcome {
	if s.meter.Spent() > s.deadline {
		return leftOff
	}
	start, decision := len(s.items), s.choose(vars, clauses)
	for sign := range 2 {
		mark := len(s.items)
		if mark > start {
			s.items = append(s.items, circuit.Or)
		}
		var assigned litSet
		assigned[sign] = decision
		switch s.branch(vars, clauses, assigned) {
		case leftOff:
			s.items = s.items[:start]
			return leftOff
		case unsatisfiable:
			s.items = s.items[:mark]
		case compiled:
		}
	}
	if len(s.items) == start {
		return unsatisfiable
	}
	s.keep(start, key)
	return compiled
}

func (s *smallSearch) choose(vars varSet, clauses clauseSet) (best varSet) {
	highest := float32(-1)
	for left := vars & s.vars[bits.TrailingZeros64(vars)&63].peers; left != 0; left &= left - 1 {
		v := &s.vars[bits.TrailingZeros64(left)&63]
		if score := float32(bits.OnesCount64(v.neighbours&vars)+v.clauses.and(clauses).size()) + v.weight; score > highest {
			best, highest = left&-left, score
		}
	}
	return best
}

// branch appends the items of a component's solutions that have a literal.
func (s *smallSearch) branch(vars varSet, clauses clauseSet, assigned litSet) outcome {
	s.meter.Spend(10 + 2*bits.OnesCount64(vars))
	clauses, consistent := s.propagate(vars, clauses, &assigned)
	if !consistent {
		return unsatisfiable
	}
	for sign, set := range assigned {
		for vars &^= set; set != 0; set &= set - 1 {
			s.items = append(s.items, circuit.Literal(csp.Pos(s.vars[bits.TrailingZeros64(set)&63].global)^cnf.Lit(sign)))
		}
	}
	for vars != 0 {
		piece, rest, key := s.flood(vars, clauses)
		if v := s.vars[bits.TrailingZeros64(piece)&63].global; piece&(piece-1) == 0 && s.formula.Weights.Plain(v) {
			s.items = append(s.items, circuit.Free(v))
		} else if node, found := s.cache.LookUp(key); found {
			s.items = append(s.items, node)
		} else if result := s.compile(piece, clauses.andNot(rest), key); result != compiled {
			return result
		}
		vars, clauses = vars&^piece, rest
	}
	return compiled
}

// propagate adds the literals that follow, and returns the clauses that they leave unsatisfied.
func (s *smallSearch) propagate(vars varSet, clauses clauseSet, assigned *litSet) (_ clauseSet, consistent bool) {
	trues, falses := assigned[0], assigned[1]
	for done := varSet(0); done != trues|falses; {
		at := bits.TrailingZeros64((trues|falses)&^done) & 63
		v, sign := &s.vars[at], falses>>at&1
		done, clauses = done|1<<at, clauses.andNot(v.satisfies[sign])
		trues, falses = trues|v.implies[sign][0]&vars, falses|v.implies[sign][1]&vars
		for left := v.clauses.and(clauses); !left.empty(); {
			var c int
			c, left = left.pop()
			lits := &s.clauses[c&127].lits
			positive, negative := lits[0]&vars&^falses, lits[1]&vars&^trues
			if possible := positive | negative; possible == 0 {
				return clauses, false
			} else if possible&(possible-1) == 0 {
				trues, falses = trues|positive, falses|negative
			}
		}
		if trues&falses != 0 {
			return clauses, false
		}
	}
	*assigned = litSet{trues, falses}
	return clauses, true
}

// flood returns the piece that has the first of the open variables, the clauses that are not in it, and its key.
func (s *smallSearch) flood(open varSet, clauses clauseSet) (piece varSet, rest clauseSet, key cache.Key) {
	// Whole waves of variables and of clauses alternate, which mispredicts fewer branches than one at a time.
	for wave := open & -open; wave != 0; {
		var reached varSet
		var met clauseSet
		for piece |= wave; wave != 0; wave &= wave - 1 {
			v := &s.vars[bits.TrailingZeros64(wave)&63]
			reached, met = reached|v.neighbours, met.or(v.clauses)
			key.Add(v.key)
		}
		met = met.and(clauses)
		clauses = clauses.andNot(met)
		for half, left := range [2]uint64{met.low, met.high} {
			for ; left != 0; left &= left - 1 {
				clause := &s.clauses[(64*half+bits.TrailingZeros64(left))&127]
				vars := clause.lits[0] | clause.lits[1]
				reached |= vars
				key.AddIf(clause.key, vars&^open|clause.lost != 0)
			}
		}
		wave = reached & open &^ piece
	}
	return piece, clauses, key
}
