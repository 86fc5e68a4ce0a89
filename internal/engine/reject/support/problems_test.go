package support

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
)

// builder writes gates as clauses.
type builder struct {
	*csp.Problem
	*rand.Rand
}

func newBuilder(seed uint64) builder {
	return builder{new(csp.Problem), rand.New(rand.NewPCG(seed, 7))}
}

func (b builder) input() csp.Lit { return csp.Pos(b.AddBooleans(1)) }

func (b builder) clause(lits ...csp.Lit) { b.AddClause(slices.Clone(lits)) }

func (b builder) and(inputs ...csp.Lit) csp.Lit {
	out := b.input()
	long := []csp.Lit{out}
	for _, input := range inputs {
		b.clause(out.Not(), input)
		long = append(long, input.Not())
	}
	b.clause(long...)
	return out
}

func (b builder) or(x, y csp.Lit) csp.Lit { return b.and(x.Not(), y.Not()).Not() }

func (b builder) choose(selector, ifTrue, ifFalse csp.Lit) csp.Lit {
	out := b.input()
	for sign := range csp.Lit(2) {
		b.clause(selector.Not(), ifTrue^sign, out.Not()^sign)
		b.clause(selector, ifFalse^sign, out.Not()^sign)
	}
	return out
}

func (b builder) xor(x, y csp.Lit) csp.Lit { return b.choose(x, y.Not(), y) }

// table is a random function, with a clause for each row.
func (b builder) table(inputs ...csp.Lit) csp.Lit {
	out := b.input()
	for row := range 1 << len(inputs) {
		clause := []csp.Lit{out ^ csp.Lit(b.IntN(2))}
		for i, input := range inputs {
			clause = append(clause, input^csp.Lit(row>>i&1))
		}
		b.clause(clause...)
	}
	return out
}

func (b builder) word(bits int) (word []csp.Lit) {
	for range bits {
		word = append(word, b.input())
	}
	return word
}

func (b builder) sum(x, y []csp.Lit) []csp.Lit {
	sum, carry := []csp.Lit{b.xor(x[0], y[0])}, b.and(x[0], y[0])
	for i := 1; i < len(x); i++ {
		sum = append(sum, b.xor(b.xor(x[i], y[i]), carry))
		carry = b.or(b.and(x[i], y[i]), b.or(b.and(x[i], carry), b.and(y[i], carry)))
	}
	return sum
}

func (b builder) equal(x, y []csp.Lit) csp.Lit {
	same := b.xor(x[0], y[0]).Not()
	for i := 1; i < len(x); i++ {
		same = b.and(same, b.xor(x[i], y[i]).Not())
	}
	return same
}

// some picks literals of distinct variables.
func (b builder) some(count int) (lits []csp.Lit) {
	for _, v := range b.Perm(b.NumVars())[:min(count, b.NumVars())] {
		lits = append(lits, csp.Pos(int32(v))^csp.Lit(b.IntN(2)))
	}
	return lits
}

// randomCircuit has at most 13 variables, and some clauses on top of its gates.
func randomCircuit(seed uint64) *csp.Problem {
	b := newBuilder(seed)
	b.word(3 + b.IntN(3))
	for size := 7 + b.IntN(6); b.NumVars() < size; {
		switch lits := b.some(3); b.IntN(8) {
		case 0:
			b.and(b.some(1 + b.IntN(5))...)
		case 1:
			b.xor(lits[0], lits[1])
		case 2:
			b.choose(lits[0], lits[1], lits[2])
		case 3:
			b.table(b.some(2 + b.IntN(4))...)
		case 4: // an equation under a condition
			b.clause(lits[0], b.xor(lits[1], b.input()))
		case 5:
			b.AddParity(append(b.some(1+b.IntN(6)), b.input()))
		case 6:
			b.clause(append(lits[:2], b.input())...)
		default:
			b.and(lits[:2]...)
		}
	}
	for range b.IntN(4) {
		b.clause(b.some(1 + b.IntN(3))...)
	}
	b.weigh()
	return b.project()
}

// randomClauses is dense enough that guesses fail and the solver is needed.
func randomClauses(seed uint64) *csp.Problem {
	b := newBuilder(seed)
	b.word(9 + b.IntN(4))
	for range b.NumVars() * (2 + b.IntN(3)) {
		b.clause(b.some(3 + b.IntN(2))...)
	}
	b.weigh()
	return b.project()
}

// randomModel has every kind of constraint, and mixed domains.
func randomModel(seed uint64) *csp.Problem {
	m := csptest.New(seed)
	kinds := slices.DeleteFunc(csptest.Kinds(), func(kind string) bool { return kind == "black box" })
	for range 1 + m.IntN(3) {
		m.Add(kinds[m.IntN(len(kinds))])
	}
	return builder{m.Problem, m.Rand}.project()
}

// randomFunctions has weighted many-valued variables that are functions of others, for the most part.
func randomFunctions(seed uint64) *csp.Problem {
	b := newBuilder(seed)
	for v := range 3 + b.Int32N(3) {
		size := 2 + b.IntN(3)
		b.AddVar(csp.Range(0, size))
		var weights []*big.Rat
		for range size {
			weights = append(weights, big.NewRat(1+b.Int64N(3), 1))
		}
		must(b.SetWeights(v, weights))
		if v == 0 || b.IntN(4) == 0 {
			continue
		}
		var vars []int32
		for _, u := range b.Perm(int(v))[:1+b.IntN(min(2, int(v)))] {
			vars = append(vars, int32(u))
		}
		var tuples [][]int32
		for inputs := range csptest.Assignments(b.DomainsOf(vars), slices.Repeat([]int32{csp.Free}, len(vars))) {
			for range min(1, b.IntN(10)) + b.IntN(12)/11 {
				tuples = append(tuples, append(slices.Clone(inputs), b.Int32N(int32(size))))
			}
		}
		must(b.AddTable(append(vars, v), tuples, true))
	}
	return b.project()
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func (b builder) weigh() {
	if b.IntN(2) == 0 {
		return
	}
	for _, lit := range b.some(1 + b.IntN(5)) {
		b.bias(lit.Var(), 1+b.Int64N(4), 1+b.Int64N(4))
	}
}

func (b builder) bias(v int32, ifFalse, ifTrue int64) {
	must(b.SetWeights(v, []*big.Rat{big.NewRat(ifFalse, 1), big.NewRat(ifTrue, 1)}))
}

// project hides no variable with a value of weight 0, which would need simplifying first.
func (b builder) project() *csp.Problem {
	share := b.IntN(3)
	for v := range int32(b.NumVars()) {
		if b.IntN(3) < share && !slices.Contains(b.Domain(v).Prob, 0) {
			b.SetRole(v, csp.Hidden)
		}
	}
	return b.Problem
}

// shuffled renames and negates the variables of some clauses, and changes their order.
func (b builder) shuffled() *csp.Problem {
	p, names, signs := new(csp.Problem), b.Perm(b.NumVars()), b.Perm(b.NumVars())
	p.AddBooleans(b.NumVars())
	for v, name := range names {
		p.SetRole(int32(name), b.Role(int32(v)))
	}
	for _, c := range b.Perm(b.NumConstraints()) {
		var clause []csp.Lit
		for _, lit := range b.Scope(int32(c)) {
			clause = append(clause, csp.Pos(int32(names[lit.Var()]))^(lit^csp.Lit(signs[lit.Var()]))&1)
		}
		p.AddClause(clause)
	}
	return p
}
