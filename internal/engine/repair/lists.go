package repair

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

// The lists made here lie on the worker's stack until the caller leaves.

// push lists the concatenation of lists.
func (w *worker) push(lists ...[]int32) []int32 {
	mark := len(w.stack)
	for _, list := range lists {
		w.stack = append(w.stack, list...)
	}
	return w.stack[mark:]
}

// freeVars lists c's variables that have no pin.
func (w *worker) freeVars(c int32) []int32 {
	scope, mark := w.scope(c), len(w.stack)
	w.stack = slices.Grow(w.stack, len(scope))[:mark+len(scope)]
	vars := w.stack[mark:][:len(scope)]
	count, pinned := 0, w.pinnedVars
	for _, lit := range scope {
		vars[count] = lit.Var()
		count += 1 - pinned.bit(lit.Var())
	}
	w.stack = w.stack[:mark+count]
	return vars[:count]
}

// takeOut removes from the base, and lists, the constraints on vars that can still fail.
func (w *worker) takeOut(vars []int32) []int32 {
	lits := resized(&w.pinned, len(vars))
	for i, v := range vars {
		lits[i] = csp.Pos(v)
	}
	if w.large {
		w.network.PrefetchUses(lits)
	}
	uses := w.network.AppendBefore(w.uses[:0], lits, w.frontier, 0)
	mark, stack, absent, touched := len(w.stack), w.stack, w.absent, w.touched
	for _, use := range uses {
		if c := use.Constraint(); !absent.has(c) && (!touched.has(c) || w.violation(c) > 0) {
			absent.add(c)
			stack = append(stack, c)
		}
	}
	w.stack, w.uses = stack, uses
	w.steps += int64(len(vars) + len(stack) - mark)
	return w.stack[mark:]
}

// split lists the constraints of both lists that can still fail: the light ones, and then the heavy.
func (w *worker) split(some, more []int32) (sorted []int32, lights int) {
	mark, heavy := len(w.stack), w.spare[:0]
	stack := slices.Grow(w.stack, len(some)+len(more))
	light := stack[mark : mark+len(some)+len(more)]
	for _, list := range [...][]int32{some, more} {
		for _, c := range list {
			if violation := w.violation(c); violation > w.shape(c).cap {
				heavy = append(heavy, c)
			} else {
				light[lights] = c
				lights += one(violation > 0)
			}
		}
	}
	w.stack, w.spare = append(stack[:mark+lights], heavy...), heavy
	w.steps += int64(len(some) + len(more))
	return w.stack[mark:], lights
}

// branchVar lists a free variable of the likeliest of the constraints to fail that still has one.
func (w *worker) branchVar(constraints []int32) []int32 {
	likeliest, highest := int32(none), 0.0
	for _, c := range constraints {
		if envelope := w.envelope(c); envelope > highest && w.numFree(c) > 0 {
			likeliest, highest = c, envelope
		}
	}
	return w.freeVars(likeliest)[:1]
}
