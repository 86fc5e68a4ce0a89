package reject

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// model builds test problems.
type model struct {
	*csp.Problem
	*rand.Rand
}

func newModel(vars, size int) model {
	m := model{new(csp.Problem), rand.New(rand.NewPCG(uint64(vars), uint64(size)))}
	d, err := m.SharedDomain(csp.Range(0, size).Numbers, nil)
	must(err)
	for range vars {
		m.AddVar(d)
	}
	return m
}

func span(first, count, stride int) (vars []int32) {
	for i := range count {
		vars = append(vars, int32(first+i*stride))
	}
	return vars
}

func (m model) all() []int32 { return span(0, m.NumVars(), 1) }

func (m model) weigh(v int32, weights ...int64) model {
	var exact []*big.Rat
	for _, weight := range weights {
		exact = append(exact, big.NewRat(weight, 1))
	}
	must(m.SetWeights(v, exact))
	return m
}

// unevenly gives every variable weights of its own.
func (m model) unevenly() model {
	for _, v := range m.all() {
		weights := make([]int64, m.Domain(v).Size())
		for value := range weights {
			weights[value] = 2 + m.Int64N(4)
		}
		m.weigh(v, weights...)
	}
	return m
}

func (m model) scored(vars []int32, least, most int64, score func(position, value int) int64) model {
	var terms []csp.Term
	for position, v := range vars {
		term := csp.Term{Var: v}
		for value := range m.Domain(v).Size() {
			term.Scores = append(term.Scores, score(position, value))
		}
		terms = append(terms, term)
	}
	must(m.AddSum(terms, least, most))
	return m
}

func (m model) total(vars []int32, least, most int64) model {
	return m.scored(vars, least, most, func(_, value int) int64 { return int64(value) })
}

// covariate keeps the sum of a random score, over the variables that have a value, within some deviations of a share of the whole.
func (m model) covariate(value int, share, deviations float64) model {
	z, sum := make([]int64, m.NumVars()), 0.0
	for i := range z {
		z[i] = int64(500 + 100*m.NormFloat64())
		sum += float64(z[i])
	}
	slack := deviations * 100 * math.Sqrt(float64(len(z))) / 2
	return m.scored(m.all(), int64(share*sum-slack), int64(share*sum+slack), func(position, has int) int64 {
		if has == value {
			return z[position]
		}
		return 0
	})
}

// quotas takes the least and the most of each value in turn.
func (m model) quotas(bounds ...int) model {
	var quotas []csp.Quota
	for value, pair := range slices.Collect(slices.Chunk(bounds, 2)) {
		quotas = append(quotas, csp.Quota{Number: value, Least: pair[0], Most: pair[1]})
	}
	must(m.AddCardinality(m.all(), quotas))
	return m
}

func (m model) noRunOf(length int) model {
	for first := 0; first+length <= m.NumVars(); first++ {
		must(m.AddCrowd(span(first, length, 1), length))
	}
	return m
}

func (m model) different(vars []int32) model {
	must(m.AddAllDifferent(vars))
	return m
}

// banning keeps each variable from its own value and that many after it.
func (m model) banning(more int) model {
	for _, v := range m.all() {
		weights := slices.Repeat([]int64{1}, m.Domain(v).Size())
		for i := range more + 1 {
			weights[(int(v)+i)%len(weights)] = 0
		}
		m.weigh(v, weights...)
	}
	return m
}

func latin(rows, size int) model {
	m := newModel(rows*size, size)
	for row := range rows {
		m.different(span(row*size, size, 1))
	}
	for column := range size {
		m.different(span(column, rows, size))
	}
	return m
}

func margins(size int, rows, columns []int64) model {
	m := newModel(len(rows)*len(columns), size)
	for i, sum := range rows {
		m.total(span(i*len(columns), len(columns), 1), sum, sum)
	}
	for j, sum := range columns {
		m.total(span(j, len(rows), len(columns)), sum, sum)
	}
	return m
}

// sparse puts each variable in that many random clauses.
func (m model) sparse(width, degree int) model {
	for range degree {
		for vars := range slices.Chunk(m.Perm(m.NumVars()), width) {
			if len(vars) == width {
				m.clause(vars)
			}
		}
	}
	return m
}

func (m model) clause(vars []int) model {
	var lits []csp.Lit
	for _, v := range vars {
		lits = append(lits, csp.Pos(int32(v))^csp.Lit(m.IntN(2)))
	}
	m.AddClause(lits)
	return m
}

// cluster adds dense clauses on the first variables.
func (m model) cluster(vars, clauses int) model {
	for range clauses {
		m.clause(m.Perm(vars)[:3])
	}
	return m
}

// defining adds a variable that equals the sum of some others.
func (m model) defining(role csp.Role, vars []int32, size int) model {
	v := m.AddVar(csp.Range(0, size))
	m.SetRole(v, role)
	return m.scored(append(vars, v), 0, 0, func(position, value int) int64 {
		if position == len(vars) {
			return -int64(value)
		}
		return int64(value * (1 + position%2))
	})
}

func (m model) hiding(v int32) model {
	m.SetRole(v, csp.Hidden)
	return m
}

// smallProblems can be enumerated, and between them call for every way to draw.
func smallProblems() map[string]model {
	const none = math.MaxInt64
	is := func(wanted int) func(_, value int) int64 {
		return func(_, value int) int64 { return int64(1 - min(max(value-wanted, wanted-value), 1)) }
	}
	return map[string]model{
		"two arms":              newModel(16, 2).total(span(0, 16, 1), 8, 8).covariate(1, 0.5, 0.5),
		"unequal arms":          newModel(17, 2).total(span(0, 17, 1), 5, 6).covariate(1, 0.33, 1),
		"arms with weights":     newModel(16, 2).unevenly().total(span(0, 16, 1), 7, 7).covariate(1, 0.45, 1),
		"arms of mixed signs":   newModel(16, 2).scored(span(0, 16, 1), 9, 9, func(position, value int) int64 { return int64(value ^ position&1) }).covariate(1, 0.5, 1),
		"a covariate far off":   newModel(16, 2).total(span(0, 16, 1), 8, 8).covariate(1, 0.55, 0.3),
		"three arms":            newModel(9, 3).quotas(3, 3, 3, 3, 3, 3).covariate(1, 0.33, 1),
		"three arms in ranges":  newModel(9, 3).quotas(1, 2, 4, 6).noRunOf(3),
		"three arms with bans":  newModel(9, 3).weigh(0, 0, 1, 1).weigh(4, 1, 3, 2).quotas(2, 2, 3, 3, 4, 4),
		"arms by separate sums": newModel(8, 4).unevenly().scored(span(0, 8, 1), 3, 3, is(0)).scored(span(0, 8, 1), 3, none, is(2)),
		"a sum far off":         newModel(8, 4).total(span(0, 8, 1), 19, none).scored(span(0, 8, 1), -none, 60, func(position, value int) int64 { return int64(position * value) }),
		"a wide exact sum":      newModel(5, 12).unevenly().total(span(0, 5, 1), 27, 27).noRunOf(2),
		"margins":               margins(2, []int64{3, 1, 2, 2}, []int64{1, 3, 2, 2}),
		"margins with weights":  margins(3, []int64{2, 5, 3}, []int64{4, 2, 4}).unevenly(),
		"a permutation matrix":  margins(2, []int64{1, 1, 1, 1}, []int64{1, 1, 1, 1}).unevenly(),
		"a matrix of zeros":     margins(2, []int64{3, 3, 3, 3}, []int64{3, 3, 3, 3}).weigh(5, 1, 3),
		"arms as a matrix":      margins(2, []int64{1, 1, 1, 1, 1}, []int64{2, 1, 2}).defining(csp.Helper, span(0, 4, 4), 4),
		"a matrix with a free column": newModel(16, 2).total(span(0, 4, 1), 1, 1).total(span(4, 4, 1), 1, 1).total(span(8, 4, 1), 1, 1).
			total(span(0, 3, 4), 0, 1).total(span(1, 3, 4), 0, 1).total(span(2, 3, 4), 1, 1).total(span(11, 5, 1), 2, 3).unevenly(),
		"a santa":                            newModel(6, 6).banning(1).different(span(0, 6, 1)),
		"a santa with many bans":             newModel(7, 7).banning(3).different(span(0, 7, 1)),
		"seats to spare":                     newModel(5, 7).banning(3).weigh(2, 1, 2, 0, 0, 0, 0, 3).different(span(0, 5, 1)),
		"weighted seats":                     newModel(5, 5).unevenly().different(span(0, 5, 1)),
		"a Latin rectangle":                  latin(2, 4).weigh(1, 1, 0, 2, 1),
		"a Latin square":                     latin(3, 3),
		"a chain and a total":                newModel(16, 2).noRunOf(4).total(span(0, 16, 1), 5, 5),
		"a chain and a bound":                newModel(16, 2).unevenly().noRunOf(4).total(span(0, 16, 1), 11, none),
		"a chain, projected":                 newModel(16, 2).noRunOf(3).total(span(0, 14, 1), -none, 5).hiding(15),
		"an order with no repeat":            newModel(9, 4).quotas(3, 3, 1, 1, 3, 3, 2, 2).noRunOf(2),
		"a loose chain and a total":          newModel(18, 2).unevenly().noRunOf(7).total(span(0, 18, 1), 12, 12),
		"a loose chain, a total and a bound": newModel(10, 3).noRunOf(5).total(span(0, 10, 1), 11, 11).covariate(2, 0.6, 2),
		"a helper":                           newModel(10, 2).total(span(0, 10, 1), 5, 5).defining(csp.Helper, span(0, 7, 1), 5),
		"a hidden slack":                     newModel(10, 2).unevenly().defining(csp.Hidden, span(0, 10, 1), 7),
	}
}
