package exact

import (
	"errors"
	"math/big"
	"math/rand/v2"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
)

// maker builds a random problem that is small enough to enumerate.
type maker struct {
	*rand.Rand
	problem  *csp.Problem
	booleans []int32
	err      error
}

func randomProblem(seed uint64) (*csp.Problem, error) {
	m := &maker{Rand: rand.New(rand.NewPCG(seed, 1)), problem: &csp.Problem{}}
	mixed, weighted, projected := m.oneIn(3), m.oneIn(3), m.oneIn(3)
	for tuples, most := 1, 4<<m.IntN(10); tuples < most; {
		size := 2
		if mixed && m.oneIn(2) {
			size = []int{1, 3, 3, 3, 4, 5}[m.IntN(6)]
		}
		m.addVariable(size, weighted && m.oneIn(2), projected && m.oneIn(2))
		tuples *= size
	}
	kinds := []func(){m.addClause, m.addClause, m.addGate, m.addParity, m.addCount, m.addSum, m.addTable, m.addCrowd}
	m.Shuffle(len(kinds), func(i, j int) { kinds[i], kinds[j] = kinds[j], kinds[i] })
	kinds = kinds[:1+m.IntN(3)]
	for range m.IntN(m.problem.NumVars()*3/2 + 1) {
		kinds[m.IntN(len(kinds))]()
	}
	return m.problem, m.err
}

func (m *maker) oneIn(n int) bool { return m.IntN(n) == 0 }

func (m *maker) note(err error) { m.err = errors.Join(m.err, err) }

func (m *maker) addVariable(size int, weighted, hidden bool) {
	v := m.problem.AddVar(csp.Range(0, size))
	if size == 2 {
		m.booleans = append(m.booleans, v)
	}
	if hidden {
		m.problem.SetRole(v, csp.Hidden)
	}
	if weighted {
		weights := make([]*big.Rat, size)
		for value := range weights {
			weights[value] = big.NewRat(1+m.Int64N(4), 1+m.Int64N(3))
			if value > 0 && m.oneIn(10) {
				weights[value].SetInt64(0)
			} else if m.oneIn(20) {
				weights[value].SetFrac64(1<<62+m.Int64N(99), 1<<62+1)
			}
		}
		m.problem.SetDomain(v, csp.NewDomain(m.problem.Domain(v).Numbers, nil, weights))
	}
}

func (m *maker) literals(most int) (lits []csp.Lit) {
	for _, at := range m.Perm(len(m.booleans))[:min(most, len(m.booleans))] {
		lits = append(lits, csp.Pos(m.booleans[at])^csp.Lit(m.IntN(2)))
	}
	return lits
}

func (m *maker) variables(most int) (vars []int32) {
	for _, v := range m.Perm(m.problem.NumVars())[:min(most, m.problem.NumVars())] {
		vars = append(vars, int32(v))
	}
	return vars
}

func (m *maker) addClause() {
	for range 1 + m.IntN(3) {
		m.problem.AddClause(m.literals([]int{1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 5}[m.IntN(16)]))
	}
}

// addGate makes one literal the OR of some others.
func (m *maker) addGate() {
	if lits := m.literals(2 + m.IntN(3)); len(lits) > 1 {
		for _, input := range lits[1:] {
			m.problem.AddClause([]csp.Lit{lits[0].Not(), input.Not()})
		}
		m.problem.AddClause(lits)
	}
}

func (m *maker) addParity() { m.problem.Add(kinds.Parity{}, m.literals(2+m.IntN(7))) }

func (m *maker) addCount() {
	lits := m.literals(2 + m.IntN(8))
	a, b := m.Int32N(int32(len(lits)+1)), m.Int32N(int32(len(lits)+2))
	m.problem.Add(kinds.Count{Min: min(a, b), Max: max(a, b)}, lits)
}

func (m *maker) addSum() {
	var terms []csp.Term
	var somewhere int64
	for _, v := range m.variables(2 + m.IntN(8)) {
		term := csp.Term{Var: v}
		for range m.problem.Domain(v).Size() {
			term.Scores = append(term.Scores, m.Int64N(9)-4)
		}
		terms, somewhere = append(terms, term), somewhere+term.Scores[m.IntN(len(term.Scores))]
	}
	m.note(m.problem.AddSum(terms, somewhere-m.Int64N(12), somewhere+m.Int64N(12)))
}

func (m *maker) addTable() {
	vars := m.variables(2 + m.IntN(6))
	tuples := make([][]int32, 1+m.IntN(12))
	for i := range tuples {
		for _, v := range vars {
			tuples[i] = append(tuples[i], m.Int32N(int32(m.problem.Domain(v).Size()+1))+csp.Free)
		}
	}
	m.note(m.problem.AddTable(vars, tuples, m.oneIn(2)))
}

func (m *maker) addCrowd() {
	m.note(m.problem.AddCrowd(m.variables(2+m.IntN(4)), 2+m.IntN(3)))
}
