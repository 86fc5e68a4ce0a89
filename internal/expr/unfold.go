package expr

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// scope is an expression's variables in the order in which they are read.
type scope struct {
	vars       []int32
	positionOf map[int32]int32
	// key is equal for expressions that differ only in which variables of the same domains they have.
	key string
}

func (c *Compiler) scopeOf(e *Expr) scope {
	c.Spend(e.size)
	s := scope{positionOf: map[int32]int32{}}
	var key []byte
	var walk func(e *Expr)
	walk = func(e *Expr) {
		if e.long != nil {
			fail(tooManyToList, limit.DomainSize)
		}
		switch key = append(key, byte(e.op)); e.op {
		case opConstant:
			key = binary.AppendVarint(key, e.low)
		case opVariable:
			if _, known := s.positionOf[e.first]; !known {
				s.positionOf[e.first], s.vars = int32(len(s.vars)), append(s.vars, e.first)
			}
			key = binary.AppendVarint(binary.AppendVarint(key, int64(s.positionOf[e.first])), int64(c.facts(c.Problem.Domain(e.first)).id))
		default:
			key = binary.AppendVarint(binary.AppendVarint(binary.AppendVarint(key, e.from), e.to), int64(len(e.args)))
			for _, arg := range e.args {
				walk(arg)
			}
		}
	}
	walk(e)
	// A long expression is best read as it is written. A short one is often z = f(x, y), where z is best read last.
	if len(s.vars) <= 4 {
		slices.SortStableFunc(s.vars, func(a, b int32) int { return cmp.Compare(c.Problem.Domain(a).Size(), c.Problem.Domain(b).Size()) })
		for position, v := range s.vars {
			s.positionOf[v] = int32(position)
		}
	}
	s.key = string(key)
	return s
}

// unfolder reads an expression's variables one by one. Its state is the simplified expression that is left,
// so that all the ways to reach the same one are merged.
type unfolder struct {
	*Compiler
	scope    scope
	domains  []*csp.Domain
	effort   int // what is left of it
	position int // being read
	interned map[string]*Expr
	ids      int32
	key      []byte
}

func (c *Compiler) newUnfolder(s scope, effort int) *unfolder {
	return &unfolder{Compiler: c, scope: s, domains: c.Problem.DomainsOf(s.vars), effort: effort, interned: map[string]*Expr{}}
}

// stateWork is the effort of building a node, as against evaluating one. It also bounds the memory.
const stateWork = 24

func (u *unfolder) spend(work int) {
	u.effort -= work
	u.Compiler.Spend(work)
}

func (u *unfolder) exhausted() error {
	if u.effort < 0 {
		return &limit.Error{What: "cases in one constraint", Limit: limit.DiagramEdges}
	}
	return nil
}

// start is e over positions in place of variables.
func (u *unfolder) start(e *Expr) *Expr {
	if len(e.args) > 0 {
		return e.mapArgs(u.start)
	}
	leaf := *e
	if e.op == opVariable {
		leaf.first, leaf.last = u.scope.positionOf[e.first], u.scope.positionOf[e.first]
	}
	return &leaf
}

// intern returns the one node that stands for all that are built like e.
func (u *unfolder) intern(e *Expr) *Expr {
	if e.id != 0 || e.op == opConstant {
		return e
	}
	u.spend(stateWork + len(e.args))
	for i, arg := range e.args {
		e.args[i] = u.intern(arg)
	}
	u.key = binary.AppendVarint(binary.AppendVarint(binary.AppendVarint(append(u.key[:0], byte(e.op)), int64(e.first)), e.from), e.to)
	for _, arg := range e.args {
		if u.key = binary.AppendVarint(u.key, int64(arg.id)); arg.op == opConstant {
			u.key = binary.AppendVarint(u.key, arg.low)
		}
	}
	if same := u.interned[string(u.key)]; same != nil {
		return same
	}
	u.ids++
	e.id, u.interned[string(u.key)] = u.ids, e
	return e
}

// read is what is left of e once its first position has a value: an expression, or else nil and a number.
func (u *unfolder) read(e *Expr, position int, value int32) (*Expr, int64) {
	x := int64(u.domains[position].Numbers[value])
	if int(e.last) <= position {
		u.spend(e.size)
		return nil, e.at(x)
	}
	u.position = position
	if e = u.substitute(e, Constant(x)); e.op == opConstant {
		return nil, e.low
	}
	return u.intern(e), 0
}

func (u *unfolder) substitute(e, value *Expr) *Expr {
	switch u.spend(1); {
	case int(e.first) != u.position:
		return e
	case e.unary():
		u.spend(e.size)
		return Constant(e.at(value.low))
	}
	u.spend(stateWork)
	return e.mapArgs(func(arg *Expr) *Expr { return u.substitute(arg, value) })
}

func (u *unfolder) diagram(e *Expr) (*csp.Diagram, error) {
	if sum := soleSum(e); sum != nil {
		return u.totalDiagram(e, sum)
	}
	diagram, err := rules.Unfold(u.domains, u.intern(u.start(e)), func(position int, e *Expr, value int32) (*Expr, rules.Node) {
		if u.effort < 0 {
			return nil, rules.Fails
		}
		rest, number := u.read(e, position, value)
		if rest == nil {
			return nil, rules.Verdict(number == 1)
		}
		return rest, rules.Undecided
	}, min(u.effort, limit.DiagramEdges))
	if err = cmp.Or(err, u.exhausted()); err != nil {
		return nil, err
	}
	return diagram, nil
}

// image is the values that e takes, in order.
func (u *unfolder) image(e *Expr) ([]int, error) {
	states, numbers := []*Expr{u.intern(u.start(e))}, map[int]bool{}
	for position, domain := range u.domains {
		var following []*Expr
		seen := map[*Expr]bool{}
		for _, state := range states {
			for value := range int32(domain.Size()) {
				if rest, number := u.read(state, position, value); rest == nil {
					numbers[int(number)] = true
				} else if !seen[rest] {
					seen[rest], following = true, append(following, rest)
				}
				if err := cmp.Or(u.exhausted(), limit.Check("values of one subexpression", int64(len(numbers)), limit.DomainSize)); err != nil {
					return nil, err
				}
			}
		}
		states = following
	}
	return slices.Sorted(maps.Keys(numbers)), nil
}
