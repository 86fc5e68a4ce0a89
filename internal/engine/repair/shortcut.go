package repair

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

// Most steps release nothing and break nothing. The shortcuts do those without pins, tallies or recursion.
// They draw the same random numbers as the full steps, so the samples are the same with them and without.

// quiet looks ahead at release, or first, on the base's constraints that some free variables are in, with those pinned
// as they are held. If it is sure that all stay light and every coin shows tails, it uses up the coins' uniform and says so.
// Otherwise it changes nothing. One constraint that is not in the base may be named, to spare it the look.
func (w *worker) quiet(held []csp.Lit, absent int32) bool {
	near := w.network.AppendBefore(w.uses[:0], held, w.frontier, w.harmless)
	if w.uses = near; absent < w.frontier {
		count := 0
		for _, use := range near {
			near[count] = use
			count += one(use.Constraint() != absent)
		}
		near = near[:count]
	}
	w.steps += int64(len(held) + 2*len(near))
	if w.numPins > 0 && slices.ContainsFunc(near, func(use csp.Use) bool { return w.touched.has(use.Constraint()) }) || w.hurtTwice(near) {
		return false
	}
	if w.allTails(float64(len(near)) * w.worstEnvelope) {
		return true
	}
	bound := 0.0
	for _, use := range near {
		bound += w.shape(use.Constraint()).onePin[use&1] * w.certificate.Inflation(use.Constraint())
	}
	return w.allTails(bound)
}

// hurtTwice says that two of the uses hurt one constraint, which may make it heavy.
func (w *worker) hurtTwice(uses []csp.Use) bool {
	w.stamp++
	stamp, stamps := w.stamp, &w.stamps
	for i, use := range uses {
		c := use.Constraint()
		seen := &stamps[int(c)&(len(stamps)-1)]
		if *seen == stamp && w.hurtBefore(uses[:i], use) {
			return true
		}
		*seen = stamp
	}
	return false
}

func (w *worker) hurtBefore(earlier []csp.Use, use csp.Use) bool {
	shape := w.shape(use.Constraint())
	return shape.hurts(use) == 1 &&
		slices.ContainsFunc(earlier, func(u csp.Use) bool { return u.Constraint() == use.Constraint() && shape.hurts(u) == 1 })
}

// allTails uses up the next uniform if it shows no heads in coins whose chance of any is at most the bound.
func (w *worker) allTails(bound float64) bool {
	const roundingMargin = 1e-9
	saved := *w.rng
	if w.rng.Float64() >= bound+roundingMargin {
		return true
	}
	*w.rng = saved
	return false
}

// having is holding for values that x need not have.
func (w *worker) having(vars, values []int32) []csp.Lit {
	held := resized(&w.held, len(vars))
	for i, v := range vars {
		held[i] = csp.Pos(v) | csp.Lit(values[i]&1)
	}
	return held
}

// refreshQuietly is the rest of refresh, once its variables have been found quiet.
func (w *worker) refreshQuietly(vars []int32) {
	mark := w.enter()
	if w.anyPresentFails(w.redraw(vars)) {
		w.imposeNear(vars)
	}
	w.leave(mark)
}

func (w *worker) imposeNear(vars []int32) {
	near := w.takeOut(vars)
	w.impose(near, nil)
	w.setPresent(near, true)
}

// moveQuietly is the same for move, from and to a law with no list.
func (w *worker) moveQuietly(to witness) {
	mark := w.enter()
	if w.anyPresentFails(w.assign(to.vars, to.values)) {
		w.imposeGiven(to, w.takeOut(to.vars), nil)
	}
	w.leave(mark)
}

func (w *worker) anyPresentFails(constraints []int32) bool {
	return slices.ContainsFunc(constraints, func(c int32) bool { return !w.absent.has(c) && !w.holds(c) })
}
