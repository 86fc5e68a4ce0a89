package bound

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
)

// factor is the logarithm of a function of at least two choices: a table, or a clause that costs a penalty where it fails.
type factor struct {
	scope []int32
	table []float64 // the first choice is the lowest digit of an index; nil for a clause
	// fails is, by position, the set of values that do not satisfy the clause.
	fails   []uint64
	penalty float64
	// messages is, for each value of each position in turn, what the factor adds to the belief in it.
	messages []float64
	dead     bool
	// origin is a clause's index in the formula.
	origin int
}

// at is a factor's value, given each choice's.
func (r *Relaxation) at(f *factor, values []uint8) float64 {
	if f.table == nil {
		for i, v := range f.scope {
			if f.fails[i]>>values[v]&1 == 0 {
				return 0
			}
		}
		return f.penalty
	}
	index := 0
	for _, v := range slices.Backward(f.scope) {
		index = index*r.size(v) + int(values[v])
	}
	return f.table[index]
}

func (r *Relaxation) size(v int32) int { return r.choices[v].size() }

// of is a choice's share of a list of all choices' values.
func (r *Relaxation) of(v int32, list []float64) []float64 {
	return list[r.choices[v].first:][:r.size(v)]
}

// stride is what a step of one choice adds to an index of a table on a scope, or 0 if it is not there.
func (r *Relaxation) stride(scope []int32, v int32) int {
	stride := 1
	for _, u := range scope {
		if u == v {
			return stride
		}
		stride *= r.size(u)
	}
	return 0
}

// arena hands out short slices of long allocations.
type arena[T any] struct{ room []T }

func (a *arena[T]) take(size int) (taken []T) {
	if len(a.room) < size {
		a.room = make([]T, max(size, 1<<10))
	}
	taken, a.room = a.room[:size:size], a.room[size:]
	return taken
}

// member says which choice a variable is in, and which of that choice's values make it true.
type member struct {
	choice int32
	trues  uint64
}

// load enters the formula's weights and clauses.
func (e *eliminator) load(clauses *cnf.Clauses, weights []float64) {
	members := make([]member, len(weights)/2)
	for v, c := range e.choices {
		own := e.of(int32(v), e.weights)
		for i, lit := range c.members {
			members[lit.Var()] = member{int32(v), 2<<i ^ -uint64(lit.Sign())}
			e.Log, own[i+1] = e.Log+weights[lit.Not()], weights[lit]-weights[lit.Not()]
			e.rounded(1, e.Log, weights[lit], weights[lit.Not()])
		}
	}
next:
	for origin := range clauses.Len() {
		clause := clauses.At(origin)
		scope, fails := e.scopes.take(len(clause))[:0], e.sets.take(len(clause))[:0]
		for _, lit := range clause {
			m := members[lit.Var()]
			all, i := ^uint64(0)>>(64-e.size(m.choice)), -1
			if all > 3 {
				i = slices.Index(scope, m.choice)
			}
			if i < 0 {
				i, scope, fails = len(scope), append(scope, m.choice), append(fails, all)
			}
			if fails[i] &^= m.trues ^ -uint64(lit.Sign()); fails[i] == 0 {
				continue next
			}
		}
		e.addClause(factor{scope: scope, fails: fails, penalty: Never, origin: origin})
	}
}

// addClause keeps the slices.
func (e *eliminator) addClause(f factor) {
	if len(f.scope) > 1 && f.penalty < 0 {
		e.add(f)
		return
	}
	weights := e.of(f.scope[0], e.weights)
	for value := range weights {
		if f.fails[0]>>value&1 == 1 {
			weights[value] += f.penalty
		}
	}
	e.rounded(1, weights...)
}

// addTable keeps the scope, and a copy of the table that is scaled so that its largest value is 1.
func (e *eliminator) addTable(scope []int32, table []float64) {
	if e.mode == rough {
		scope, table = e.narrowed(scope, table)
	}
	largest := Never
	for _, log := range table {
		if log > largest {
			largest = log
		}
	}
	e.Log += largest
	if e.rounded(1, e.Log); largest == Never || len(scope) == 0 {
		return
	}
	var scaled []float64
	if len(scope) == 1 {
		scaled = e.of(scope[0], e.weights)
	} else {
		scaled = e.numbers.take(len(table))
	}
	for index, log := range table {
		scaled[index] += log - largest
	}
	if e.rounded(2, scaled...); len(scope) > 1 {
		e.add(factor{scope: scope, table: scaled})
	}
}

func (e *eliminator) add(made factor) {
	f, values := &e.factors.take(1)[0], 0
	for _, v := range made.scope {
		e.uses[v], values = append(e.uses[v], f), values+e.size(v)
	}
	*f, e.Bytes = made, e.Bytes+int64(160+8*len(made.table)+12*values)
	if f.messages = e.numbers.take(values); e.believing {
		e.listen(f)
	}
}

func (e *eliminator) remove(f *factor) {
	f.dead = true
	messages := f.messages
	for _, v := range f.scope {
		heard := e.of(v, e.heard)
		for value := range heard {
			heard[value] -= messages[value]
		}
		messages = messages[len(heard):]
		e.touch(v)
	}
}

// living is v's factors.
func (e *eliminator) living(v int32) []*factor {
	e.meter.Spend(len(e.uses[v]))
	e.uses[v] = slices.DeleteFunc(e.uses[v], func(f *factor) bool { return f.dead })
	return e.uses[v]
}

// narrowed drops from a table the choices that it does not depend on.
func (e *eliminator) narrowed(scope []int32, table []float64) ([]int32, []float64) {
	stride := len(table)
	for i := len(scope) - 1; i >= 0; i-- {
		size := e.size(scope[i])
		if stride /= size; !varies(table, stride, size) {
			for start := 0; start*size < len(table); start += stride {
				copy(table[start:start+stride], table[start*size:])
			}
			scope, table = slices.Delete(scope, i, i+1), table[:len(table)/size]
		}
	}
	return scope, table
}

func varies(table []float64, stride, size int) bool {
	for run := range slices.Chunk(table, stride*size) {
		if !slices.Equal(run[stride:], run[:len(run)-stride]) {
			return true
		}
	}
	return false
}
