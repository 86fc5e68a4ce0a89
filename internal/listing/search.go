package listing

import (
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/encode"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// place is a variable of the searched problem, and its column.
type place struct{ variable, column int32 }

// search walks the tree of the places' values, depth first. It goes down along the solver's model, which cannot fail,
// and asks the solver only whether another branch has a solution. No clause is needed to keep a row from coming again.
type search struct {
	places []place
	// branches is the values' literals for each place, except those that XOR constraints define.
	branches [][]cnf.Lit
	path     []step // one for each of the solver's levels
	encoding *encode.Encoding
	solver   *sat.Solver
	meter    *meter.Meter
	words    []uint64 // the models of a block's rows, by variable of the formula
}

// step is a decision on a branch: first that it has a value, and once that is exhausted, that it has another.
type step struct {
	branch int32
	has    cnf.Lit
	second bool
}

// newSearch changes the roles and weights of p's variables.
func newSearch(p *csp.Problem, places []place, m *meter.Meter) *search {
	shown := make([]int32, len(places))
	for i, at := range places {
		shown[i] = at.variable
	}
	p.Project(shown)
	weighted := dropWeights(p)
	formula, encoding := encode.Encode(p, cnf.Counted, encode.Diagrams{}, m)
	s := &search{places: places, encoding: encoding, meter: m, words: make([]uint64, formula.NumVars())}
	for v := range int32(p.NumVars()) {
		values := encoding.Values(v)
		if formula.Roles[values[0].Var()] != cnf.Hidden {
			s.branches = append(s.branches, values)
		}
		// A variable with two values, one of weight 0, has been fixed. So none of these is defined by XOR constraints.
		for value, probability := range weighted[v].Prob {
			if probability == 0 {
				formula.Clauses.Add(values[value].Not())
			}
		}
	}
	m.Keep(formula.Bytes())
	s.solver = sat.Load(formula.NumVars(), &formula.Clauses, m)
	return s
}

// dropWeights returns the domains as they were. Weights would only keep XOR constraints from being solved.
func dropWeights(p *csp.Problem) []*csp.Domain {
	weighted, plain := make([]*csp.Domain, p.NumVars()), map[*csp.Domain]*csp.Domain{}
	for v := range int32(p.NumVars()) {
		d := p.Domain(v)
		if weighted[v] = d; d.Weights == nil {
			continue
		}
		if plain[d] == nil {
			plain[d] = csp.NewDomain(d.Numbers, d.Symbols, nil)
		}
		p.SetDomain(v, plain[d])
	}
	return weighted
}

// first puts the first row, if there is one, into all lanes.
func (s *search) first() bool {
	if s.solver.Solve(sat.NoLimit) != sat.Satisfiable {
		return false
	}
	for v := range int32(len(s.words)) {
		s.record(v, allLanes)
	}
	s.descend(0)
	return true
}

// next puts the next row, if there is one, into some lanes.
func (s *search) next(lanes uint64) bool {
	for level := len(s.path) - 1; level >= 0; level-- {
		last := s.path[level]
		if s.meter.Spend(1); last.second {
			continue
		}
		if s.solver.Backtrack(level); s.solver.Try(last.has.Not(), sat.NoLimit) == sat.Satisfiable {
			last.second = true
			s.path = append(s.path[:level], last)
			for _, v := range s.solver.Flipped() {
				s.record(v, lanes)
			}
			s.descend(last.branch)
			return true
		}
	}
	return false
}

// descend gives the model's values to the branches from this one on.
func (s *search) descend(from int32) {
	inModel := func(lit cnf.Lit) bool { return s.solver.Model(lit.Var()) == lit }
	for branch := from; int(branch) < len(s.branches); branch++ {
		values := s.branches[branch]
		s.meter.Spend(len(values))
		if has := values[slices.IndexFunc(values, inModel)]; s.solver.Values()[has] != sat.Satisfied {
			s.solver.Decide(has)
			s.path = append(s.path, step{branch: branch, has: has})
		}
	}
}

func (s *search) record(v int32, lanes uint64) {
	if s.words[v] &^= lanes; s.solver.Model(v) == csp.Pos(v) {
		s.words[v] |= lanes
	}
}

// decode sets the places' columns, which must be zero, from the models.
func (s *search) decode(b *block.Block) {
	s.encoding.Linear.Restore(s.words)
	for _, at := range s.places {
		for value, lit := range s.encoding.Values(at.variable)[1:] {
			b.SetLanes(at.column, cnf.Lanes(s.words, lit), int32(value+1))
		}
	}
}
