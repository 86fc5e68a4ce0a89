package expr

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// Many constraints test a single total: a sum that is not 5, a distance, a remainder. Their state is a number, not an expression.

// soleSum is the sum of unary terms that holds every occurrence of e's variables, or nil.
func soleSum(e *Expr) *Expr {
	if e.op == opAdd && !slices.ContainsFunc(e.args, func(arg *Expr) bool { return !arg.unary() }) {
		return e
	}
	varying := func(arg *Expr) bool { return arg.op != opConstant }
	first := slices.IndexFunc(e.args, varying)
	if first < 0 || slices.ContainsFunc(e.args[first+1:], varying) {
		return nil
	}
	return soleSum(e.args[first])
}

// onTotal is e with the sum turned into a variable. If only the sum's remainder matters, modulus is the divisor; otherwise it is 0.
func onTotal(e, sum *Expr) (outer *Expr, modulus int64) {
	if e == sum {
		return &Expr{op: opVariable, low: sum.low, high: sum.high, size: 1}, 0
	}
	outer = e.mapArgs(func(arg *Expr) *Expr {
		if arg.op != opConstant {
			arg, modulus = onTotal(arg, sum)
		}
		return arg
	})
	if e.op == opMod && e.args[0] == sum && sum.low >= 0 && e.args[1].low > 0 {
		modulus = e.args[1].low
	}
	return outer, modulus
}

// totalDiagram is the diagram of an expression that depends only on this sum.
func (u *unfolder) totalDiagram(e, sum *Expr) (*csp.Diagram, error) {
	cells := 0
	for _, d := range u.domains {
		cells += d.Size()
	}
	if err := limit.Check("values in one sum", int64(cells), limit.TableCells); err != nil {
		return nil, err
	}
	scores, start := make([][]int64, len(u.domains)), int64(0)
	for position, d := range u.domains {
		scores[position] = make([]int64, d.Size())
	}
	for _, term := range sum.args {
		if term.op == opConstant {
			start += term.low
			continue
		}
		position := u.scope.positionOf[term.first]
		for value, number := range u.domains[position].Numbers {
			u.Compiler.Spend(term.size)
			scores[position][value] += term.at(int64(number))
		}
	}
	outer, modulus := onTotal(e, sum)
	return rules.Unfold(u.domains, start, func(position int, total int64, value int32) (int64, rules.Node) {
		u.Compiler.Spend(outer.size)
		if total += scores[position][value]; modulus > 0 {
			total = (total%modulus + modulus) % modulus
		}
		if position == len(scores)-1 {
			return 0, rules.Verdict(outer.at(total) == 1)
		}
		return total, rules.Undecided
	}, min(u.effort, limit.DiagramEdges))
}
