package xcsp3

import (
	"slices"

	"github.com/evenly/evenly/internal/expr"
)

// A slice such as x[] may take in cells that have no domain. Each is a hole: a nil item, which keeps its place.
// Where only the variables of a list matter, holes are left out. Where places matter, they must not shift.

const holeAdvice = "expected the variables to be listed without them"

func isHole(item *expr.Expr) bool { return item == nil }

func withoutHoles(items []*expr.Expr) []*expr.Expr {
	return slices.DeleteFunc(slices.Clone(items), isHole)
}

func withoutLastHoles(items []*expr.Expr) []*expr.Expr {
	for len(items) > 0 && isHole(items[len(items)-1]) {
		items = items[:len(items)-1]
	}
	return items
}

// placed is a list whose items are known by their indices, so that it may have holes only at its end.
func (r *reader) placed(e *element) []*expr.Expr {
	items := withoutLastHoles(r.cells(e))
	if slices.ContainsFunc(items, isHole) {
		fail("the indices of %s would be shifted by cells that have no domain: %s", e.Quoted(), holeAdvice)
	}
	return items
}

// paired matches a list with one that has an item for each of its cells, or else for each of its variables.
// The item at a hole is left out with it, if spare allows that.
func paired(list, other []*expr.Expr, otherElement *element, spare func(*expr.Expr) bool) (keptList, keptOther []*expr.Expr) {
	if len(list) != len(other) {
		keptList, keptOther = withoutHoles(list), withoutHoles(other)
		if len(keptList) != len(keptOther) {
			fail("%s has %d items: expected %d", otherElement.Quoted(), len(keptOther), len(keptList))
		}
		return keptList, keptOther
	}
	for i, item := range list {
		switch {
		case !isHole(item) && !isHole(other[i]):
			keptList, keptOther = append(keptList, item), append(keptOther, other[i])
		case !isHole(item) && !spare(item), !isHole(other[i]) && !spare(other[i]):
			fail("item %d of %s falls on cells that have no domain: %s", i+1, otherElement.Quoted(), holeAdvice)
		}
	}
	return keptList, keptOther
}

func never(*expr.Expr) bool { return false }

// innerHole says that leaving out the holes would make neighbours of items that are not.
func innerHole(items []*expr.Expr) bool {
	for i := 1; i < len(items); i++ {
		if isHole(items[i]) && !isHole(items[i-1]) {
			return slices.ContainsFunc(items[i:], func(item *expr.Expr) bool { return !isHole(item) })
		}
	}
	return false
}

// arguments leaves holes only among those of %..., where they keep their places.
func (t template) arguments(items []*expr.Expr) []*expr.Expr {
	if !t.rest {
		return withoutHoles(items)
	}
	if slices.ContainsFunc(items[:min(t.numbered, len(items))], isHole) {
		fail("a numbered parameter falls on cells that have no domain: %s", holeAdvice)
	}
	return items
}
