// Package cnf is the form in which a problem reaches the solver and the stages of an engine:
// clauses over Boolean variables, with integer weights.
package cnf

import (
	"iter"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

// Lit is a variable or its negation.
type Lit = csp.Lit

// Variable 0 is always true, so that a constant can stand wherever a literal can.
const (
	True  Lit = 0
	False Lit = 1
)

// Role says what must be known of a variable. A greater role asks for more.
type Role uint8

const (
	// Hidden variables only have to be satisfiable. A variable that has been removed is hidden and in no clause.
	Hidden Role = iota
	// Counted variables tell solutions apart.
	Counted
	// Kept variables are counted, and their marginals are wanted, so none may be eliminated.
	Kept
)

// Formula is clauses and what to count. Its count is the product of Factors and the total weight of the
// assignments of the variables that are not hidden that extend to solutions.
type Formula struct {
	Clauses Clauses
	Roles   []Role
	Weights Weights
	Factors []*big.Int
	// Cluster maps the variables that together encode one many-valued quantity to the same variable.
	Cluster []int32
}

// NewFormula returns a formula with no variable but the constant.
func NewFormula() *Formula { return &Formula{Roles: []Role{Hidden}, Cluster: []int32{0}} }

// NumVars is the number of variables, the constant included.
func (f *Formula) NumVars() int { return len(f.Roles) }

// AddVar adds a variable, in a cluster of its own.
func (f *Formula) AddVar(role Role) Lit {
	v := int32(len(f.Roles))
	f.Roles, f.Cluster = append(f.Roles, role), append(f.Cluster, v)
	return csp.Pos(v)
}

// Bytes estimates the memory that the stages need for a formula of this size.
func (f *Formula) Bytes() int64 {
	return 300*int64(f.NumVars()) + 80*int64(f.Clauses.Len()) + 24*int64(f.Clauses.Size())
}

// Weights holds positive weights by literal. A missing or nil entry is 1.
type Weights []*big.Int

// Of is a literal's weight, or nil for 1.
func (w Weights) Of(lit Lit) *big.Int {
	if int(lit) < len(w) {
		return w[lit]
	}
	return nil
}

// Plain says that both of v's literals weigh 1.
func (w Weights) Plain(v int32) bool { return w.Of(csp.Pos(v)) == nil && w.Of(csp.Neg(v)) == nil }

// Scale multiplies a literal's weight by a factor, which is 1 if nil.
func (w *Weights) Scale(lit Lit, factor *big.Int) {
	if factor == nil || factor.BitLen() == 1 {
		return
	}
	if old := w.Of(lit); old != nil {
		factor = new(big.Int).Mul(old, factor)
	}
	*w = append(*w, make(Weights, max(0, int(lit)+1-len(*w)))...)
	(*w)[lit] = factor
}

// Clauses is a list of clauses in one flat array.
type Clauses struct {
	lits []Lit
	ends []int
}

// Len is the number of clauses.
func (c *Clauses) Len() int { return len(c.ends) }

// Size is the number of literals.
func (c *Clauses) Size() int { return len(c.lits) }

// At is a clause.
func (c *Clauses) At(index int) []Lit {
	start, end := 0, c.ends[index]
	if index > 0 {
		start = c.ends[index-1]
	}
	return c.lits[start:end:end]
}

// All visits the clauses in order.
func (c *Clauses) All() iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		for index := 0; index < c.Len() && yield(c.At(index)); index++ {
		}
	}
}

// Emptied returns an empty list with room for as much as c holds.
func (c *Clauses) Emptied() Clauses {
	return Clauses{make([]Lit, 0, len(c.lits)), make([]int, 0, len(c.ends))}
}

// Clear empties the list, and keeps its room.
func (c *Clauses) Clear() { c.lits, c.ends = c.lits[:0], c.ends[:0] }

// Append adds a copy of a clause as it is.
func (c *Clauses) Append(clause ...Lit) {
	c.lits = append(c.lits, clause...)
	c.ends = append(c.ends, len(c.lits))
}

// Add adds a copy of a clause in normal form, unless it always holds.
func (c *Clauses) Add(clause ...Lit) {
	start := len(c.lits)
	c.lits = append(c.lits, clause...)
	normal, holds := Normalize(c.lits[start:])
	if c.lits = c.lits[:start+len(normal)]; !holds {
		c.ends = append(c.ends, len(c.lits))
	}
}

// Normalize sorts a clause in place and drops repeats and False, or says that it always holds.
func Normalize(clause []Lit) (normal []Lit, holds bool) {
	slices.Sort(clause)
	previous := False
	normal = clause[:0]
	for _, lit := range clause {
		if lit == previous.Not() {
			return nil, true
		}
		if lit != previous {
			normal, previous = append(normal, lit), lit
		}
	}
	return normal, false
}

// Lanes is a literal's value in each of 64 assignments, given one word a variable.
func Lanes(words []uint64, lit Lit) uint64 { return words[lit.Var()] ^ -uint64(lit.Sign()) }
