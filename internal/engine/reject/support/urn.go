package support

import (
	"cmp"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
)

const (
	urnVars = 12
	// urnFailure is the share of the trials that a check must cost to be worth an urn.
	urnFailure = 1.0 / 32
)

// An urn draws a few Boolean variables of a support together, by their weights, given the checks on them alone.
// A hundred fields of two bits that may not both be set would otherwise pass once in 10^12 trials.
type urn struct {
	vars []int32
	// nodes is a binary tree, with the children of i at 2i and 2i+1 and a level for each variable.
	nodes    []fork
	logTotal float64
}

// A fork has the chance of the less likely value, which a float64 holds more closely than its complement.
type fork struct {
	chance float64
	value  int32
}

func (u *urn) roll(words []uint64, rng *coin.Stream) (steps int) {
	for _, v := range u.vars {
		words[csp.Pos(v)], words[csp.Neg(v)] = 0, 0
	}
	return u.descend(1, u.vars, ^uint64(0), words, rng)
}

func (u *urn) descend(node int32, vars []int32, lanes uint64, words []uint64, rng *coin.Stream) (steps int) {
	if lanes == 0 || len(vars) == 0 {
		return 0
	}
	f := u.nodes[node]
	trues := flip(f.chance, lanes, rng) ^ lanes&allIf(f.value == 0)
	words[csp.Pos(vars[0])] |= trues
	words[csp.Neg(vars[0])] |= lanes &^ trues
	return 4 + u.descend(2*node, vars[1:], lanes&^trues, words, rng) + u.descend(2*node+1, vars[1:], trues, words, rng)
}

// urns makes urns for the checks that fail often and depend on few variables. It returns the checks that remain.
func (s *simulation) urns(failures []float64) (urns []*urn, left []int32) {
	often := slices.DeleteFunc(slices.Clone(s.checks), func(c int32) bool { return failures[c] < urnFailure })
	if len(often) == 0 {
		return nil, s.checks
	}
	roots := s.roots()
	rootsOf := func(c int32) []int32 { return unite(roots, s.clauses.At(int(c))) }
	s.meter.Spend(32 * len(often))
	slices.SortStableFunc(often, func(c, d int32) int { return cmp.Compare(failures[d], failures[c]) })
	sets := make([][]int32, s.numVars()) // by variable: those that are to be drawn with it
	for _, c := range often {
		vars := rootsOf(c)
		for _, v := range slices.Clone(vars) {
			vars = append(vars, sets[v]...)
		}
		if vars = slices.Compact(slices.Sorted(slices.Values(vars))); len(vars) <= urnVars {
			for _, v := range vars {
				sets[v] = vars
			}
		}
	}
	within := make([][]int32, s.numVars()) // by the first variable of a set: the checks on it alone
	for _, c := range s.checks {
		s.meter.Spend(8)
		vars := rootsOf(c)
		if len(vars) > 0 && !slices.ContainsFunc(vars, func(v int32) bool { return !slices.Contains(sets[vars[0]], v) }) {
			within[sets[vars[0]][0]] = append(within[sets[vars[0]][0]], c)
		} else {
			left = append(left, c)
		}
	}
	a := newAssembler(s.closure, s.meter)
	for v, checks := range within {
		if checks == nil {
			continue
		}
		if u := s.newUrn(sets[v], checks, a); u != nil {
			urns = append(urns, u)
		} else {
			left = append(left, checks...)
		}
	}
	return urns, left
}

// roots lists, by variable, those of the support that it depends on, if they would fit into an urn.
func (k *closure) roots() [][]int32 {
	roots := make([][]int32, k.numVars())
	for _, v := range k.order {
		if k.meter.Spend(8); k.source[v] >= 0 {
			roots[v] = unite(roots, k.gates[k.source[v]].inputs)
		} else if k.groups[v] == nil {
			roots[v] = []int32{v}
		}
	}
	return roots
}

func unite(roots [][]int32, lits []cnf.Lit) (union []int32) {
	if slices.ContainsFunc(lits, func(lit cnf.Lit) bool { return roots[lit.Var()] == nil }) {
		return nil
	}
	for _, lit := range lits {
		for _, v := range roots[lit.Var()] {
			if slices.Contains(union, v) {
				continue
			} else if union = append(union, v); len(union) > urnVars {
				return nil
			}
		}
	}
	return union
}

// newUrn tries every assignment. It returns nil if none passes.
func (s *simulation) newUrn(vars, checks []int32, a *assembler) *urn {
	var clauses cnf.Clauses
	for _, c := range checks {
		clauses.Append(s.clauses.At(int(c))...)
		for _, lit := range s.clauses.At(int(c)) {
			a.need(lit.Var())
		}
	}
	ops, rows := a.take(), 1<<len(vars)
	logWeights := make([]float64, 2*rows) // by node; a leaf's is rows plus its row, of which the first variable is the highest bit
	for first := 0; first < rows; first += 64 {
		s.meter.Spend(len(ops) + clauses.Size() + 4*len(vars)*min(rows, 64))
		for i, v := range vars {
			var word uint64
			for lane := range min(rows, 64) {
				value := (first + lane) >> (len(vars) - 1 - i) & 1
				word |= uint64(value) << lane
				logWeights[rows+first+lane] += s.logWeights[csp.Neg(v)^cnf.Lit(value)]
			}
			s.words[csp.Pos(v)], s.words[csp.Neg(v)] = word, ^word
		}
		run(ops, s.words)
		for lane, passed := 0, passing(&clauses, s.words, ^uint64(0)); lane < min(rows, 64); lane++ {
			if passed>>lane&1 == 0 {
				logWeights[rows+first+lane] = math.Inf(-1)
			}
		}
	}
	u := &urn{vars: vars, nodes: make([]fork, rows)}
	for node := rows - 1; node > 0; node-- {
		f, lesser, greater := &u.nodes[node], logWeights[2*node], logWeights[2*node+1]
		if lesser > greater {
			f.value, lesser, greater = 1, greater, lesser
		}
		if logWeights[node] = greater; !math.IsInf(lesser, -1) {
			odds := math.Exp(lesser - greater)
			f.chance, logWeights[node] = max(odds/(1+odds), rules.Tiny), greater+math.Log1p(odds)
		}
	}
	if u.logTotal = logWeights[1]; math.IsInf(u.logTotal, -1) {
		return nil
	}
	return u
}
