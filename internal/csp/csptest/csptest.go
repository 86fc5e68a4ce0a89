// Package csptest makes small random problems of every kind, each beside a plain statement of what it means.
package csptest

import (
	"iter"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
)

// Assignments visits every tuple of values that agrees with the pins. It reuses the slice.
func Assignments(domains []*csp.Domain, pins []int32) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		values := slices.Clone(pins)
		var from func(position int) bool
		from = func(position int) bool {
			if position == len(pins) {
				return yield(values)
			} else if pins[position] != csp.Free {
				return from(position + 1)
			}
			for value := range int32(domains[position].Size()) {
				if values[position] = value; !from(position + 1) {
					return false
				}
			}
			return true
		}
		from(0)
	}
}

// Domains is the domain of each of p's variables.
func Domains(p *csp.Problem) (domains []*csp.Domain) {
	for v := range int32(p.NumVars()) {
		domains = append(domains, p.Domain(v))
	}
	return domains
}

// All visits every assignment to p's variables. It reuses the slice.
func All(p *csp.Problem) iter.Seq[[]int32] { return Assignments(Domains(p), csp.NoPins(p.NumVars())) }

// Probability is that of the free positions' taking these values.
func Probability(domains []*csp.Domain, pins, values []int32) float64 {
	probability := 1.0
	for position, value := range values {
		if pins[position] == csp.Free {
			probability *= domains[position].Prob[value]
		}
	}
	return probability
}

// Model is a problem, and its constraints again as functions that owe nothing to the rules.
type Model struct {
	*csp.Problem
	*rand.Rand
	meanings []func(assignment []int32) bool
}

// Holds says that an assignment satisfies the constraints as they were stated.
func (m *Model) Holds(assignment []int32) bool {
	return !slices.ContainsFunc(m.meanings, func(holds func([]int32) bool) bool { return !holds(assignment) })
}

// New returns up to 7 variables: Booleans, or one domain, or a mixture; unweighted, weighted alike, or each its own way.
func New(seed uint64) *Model {
	m := &Model{Problem: new(csp.Problem), Rand: rand.New(rand.NewPCG(seed, 0))}
	style, weighting := m.IntN(3), m.IntN(4)
	domain, weights := csp.Range(0, 2+style*(1+m.IntN(2))%3), m.weights(4)
	for range 2 + m.IntN(9-domain.Size()-1) {
		if style == 2 {
			domain = csp.Range(m.IntN(3)-1, 1+m.IntN(4))
		}
		v := m.AddVar(domain)
		if weighting == 3 {
			weights = m.weights(4)
		}
		if weighting >= 2 {
			must(m.SetWeights(v, weights[:domain.Size()]))
		}
	}
	return m
}

// weights may be 0, but not the first.
func (m *Model) weights(count int) (weights []*big.Rat) {
	for value := range count {
		weights = append(weights, big.NewRat(int64(max(m.IntN(6), 1-value)), 2))
	}
	return weights
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// Kinds names what Add can add.
func Kinds() []string {
	return []string{"clause", "count", "parity", "sum", "crowd", "different", "cardinality", "table", "diagram", "custom", "black box"}
}

// scope picks variables; now and then one twice, if that is allowed.
func (m *Model) scope(repeats bool) (vars []int32) {
	for _, v := range m.Perm(m.NumVars())[:max(m.IntN(m.NumVars()+1), m.IntN(m.NumVars()+1))] {
		vars = append(vars, int32(v))
	}
	for repeats && len(vars) > 0 && m.IntN(5) == 0 {
		vars = slices.Insert(vars, m.IntN(len(vars)), vars[m.IntN(len(vars))])
	}
	return vars
}

// Add adds a random constraint of a kind.
func (m *Model) Add(kind string) {
	vars := m.scope(kind != "custom" && kind != "black box")
	var holds func(values []int32) bool
	switch kind {
	case "clause", "count", "parity":
		vars = slices.DeleteFunc(vars, func(v int32) bool { return m.Domain(v).Size() != 2 })
		holds = m.addOnLiterals(kind, vars)
	case "sum":
		holds = m.addSum(vars)
	case "crowd", "different":
		holds = m.addCrowd(kind, vars)
	case "cardinality":
		holds = m.addCardinality(vars)
	case "table":
		holds = m.addTable(vars)
	default:
		holds = m.addFunction(kind, vars)
	}
	m.meanings = append(m.meanings, func(assignment []int32) bool {
		values := make([]int32, len(vars))
		for position, v := range vars {
			values[position] = assignment[v]
		}
		return holds(values)
	})
}

func (m *Model) addOnLiterals(kind string, vars []int32) func([]int32) bool {
	var lits []csp.Lit
	for _, v := range vars {
		lits = append(lits, csp.Pos(v)|csp.Lit(m.IntN(2)))
	}
	least, most := m.IntN(len(vars)/2+3)-1, len(vars)+1-m.IntN(len(vars)/2+3)
	switch kind {
	case "clause":
		least, most = 1, len(vars)
		m.AddClause(slices.Clone(lits))
	case "count":
		must(m.AddCount(lits, least, most))
	default:
		m.AddParity(lits)
	}
	return func(values []int32) bool {
		trues := 0
		for position, value := range values {
			trues += int(value ^ lits[position].Sign())
		}
		if kind == "parity" {
			return trues%2 == 1
		}
		return least <= trues && trues <= most
	}
}

func (m *Model) addSum(vars []int32) func([]int32) bool {
	var terms []csp.Term
	spread := []int64{1, 3, 20, 1 << 50}[m.IntN(4)]
	for _, v := range vars {
		term := csp.Term{Var: v}
		for range m.Domain(v).Size() {
			term.Scores = append(term.Scores, m.Int64N(2*spread+1)-spread)
		}
		terms = append(terms, term)
	}
	least := []int64{math.MinInt64, spread - m.Int64N(4*spread)}[min(m.IntN(3), 1)]
	most := []int64{math.MaxInt64, m.Int64N(4*spread) - spread}[min(m.IntN(3), 1)]
	must(m.AddSum(terms, least, most))
	return func(values []int32) bool {
		var total int64
		for position, value := range values {
			total += terms[position].Scores[value]
		}
		return least <= total && total <= most
	}
}

func (m *Model) addCrowd(kind string, vars []int32) func([]int32) bool {
	t := len(vars) + 1 - m.IntN(len(vars)+1)
	if kind == "different" {
		t = 2
		must(m.AddAllDifferent(vars))
	} else {
		must(m.AddCrowd(vars, t))
	}
	return func(values []int32) bool {
		counts := map[int]int{}
		for position, value := range values {
			number := m.Domain(vars[position]).Numbers[value]
			if counts[number]++; counts[number] >= t {
				return false
			}
		}
		return true
	}
}

func (m *Model) addCardinality(vars []int32) func([]int32) bool {
	var quotas []csp.Quota
	for range m.IntN(4) {
		least := m.IntN(len(vars)/2+2) - 1
		quotas = append(quotas, csp.Quota{Number: m.IntN(4), Least: least, Most: least + m.IntN(3)})
	}
	must(m.AddCardinality(vars, quotas))
	return func(values []int32) bool {
		counts := map[int]int{}
		for position, value := range values {
			counts[m.Domain(vars[position]).Numbers[value]]++
		}
		return !slices.ContainsFunc(quotas, func(q csp.Quota) bool { return counts[q.Number] < q.Least || counts[q.Number] > q.Most })
	}
}

func (m *Model) addTable(vars []int32) func([]int32) bool {
	allowed, stars := m.IntN(2) == 0, m.IntN(2)
	tuples := make([][]int32, m.IntN(8))
	for i := range tuples {
		for _, v := range vars {
			tuples[i] = append(tuples[i], int32(m.IntN(m.Domain(v).Size()+stars)-stars))
		}
	}
	must(m.AddTable(vars, tuples, allowed))
	return func(values []int32) bool {
		return allowed == slices.ContainsFunc(tuples, func(tuple []int32) bool {
			return slices.EqualFunc(tuple, values, func(wanted, value int32) bool { return wanted == csp.Free || wanted == value })
		})
	}
}

// addFunction adds a rule that fails where a hash of the values is small.
func (m *Model) addFunction(kind string, vars []int32) func([]int32) bool {
	domains, modulus, factor := m.DomainsOf(vars), 2+m.Int32N(9), 1+m.Int32N(4)
	step := func(hash, value int32) int32 { return (hash*factor + value + 1) % modulus }
	holds := func(values []int32) bool {
		var hash int32
		for _, value := range values {
			hash = step(hash, value)
		}
		return hash != 1
	}
	rule := UserRule(domains, holds)
	switch {
	case len(vars) == 0 || kind == "custom":
		must(m.AddUser(vars, rule))
	case kind == "diagram":
		diagram, err := rules.Unfold(domains, 0, func(position int, hash, value int32) (int32, rules.Node) {
			if position < len(vars)-1 {
				return step(hash, value), rules.Undecided
			}
			return 0, rules.Verdict(step(hash, value) != 1)
		}, math.MaxInt)
		must(err)
		must(m.AddDiagram(vars, diagram))
	case m.IntN(2) == 0:
		must(m.AddUser(vars, &kinds.UserRule{Holds: rule.Holds}))
	default:
		var scope []csp.Lit
		for _, v := range vars {
			scope = append(scope, csp.Pos(v))
		}
		m.Problem.Add(kinds.NewBlackBox(rule, domains), scope)
	}
	return holds
}
