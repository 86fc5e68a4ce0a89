package repair

// Most of accept's randomness is in coins whose bias is known: the one that pays back the slack, and those of the
// envelopes, which nearly always all show tails. A count adds up that part outright, and flips only for the rest.

// bracket says that P_L[q fails] lies between floor and floor + gap.
type bracket struct {
	floor, gap float64

	vars, near []int32
	// These are set only for a clause whose neighbours stay light when it fails: its failing values,
	// the neighbours that can fail with them, and the probability that some envelope's coin shows heads.
	values, tested []int32
	anyHeads       float64
}

// bracket takes q's neighbours out of the base, and leaves their envelopes, without and then with q failing, in w.envelopes.
// There may be no pins.
func (w *worker) bracket(q int32) (b bracket) {
	b.vars = w.freeVars(q)
	b.near = w.takeOut(b.vars)
	w.envelopes = w.envelopes[:0]
	note := func(constraints []int32) (allTails float64) {
		allTails = 1
		for _, t := range constraints {
			envelope := w.envelope(t)
			w.envelopes, allTails = append(w.envelopes, envelope), allTails*(1-envelope)
			b.anyHeads += (1 - b.anyHeads) * envelope
		}
		return allTails
	}
	violation := w.violation(q)
	if b.gap = violation / note(b.near); w.shape(q).kind != clause {
		return b
	}
	values := w.push(b.vars)
	for i, lit := range w.network.Scope(q) {
		values[i] = lit.Sign()
	}
	w.pin(b.vars, values)
	if tested, lights := w.split(b.near, nil); lights == len(tested) {
		b.values, b.tested, b.floor = values, tested, violation*note(tested)
		b.gap *= b.anyHeads
	}
	w.unpin(b.vars)
	return b
}

// aboveFloor is heads with probability (P_L[q fails] − floor) / gap.
// It is accept after the slack's coin and, where there is a floor, given that some envelope's coin shows heads.
func (w *worker) aboveFloor(q int32) (heads bool) {
	b := w.bracket(q)
	defer w.setPresent(b.near, true)
	if b.values == nil {
		return w.survive(b.near) && w.holdGivenFailure(q, b.vars, w.push(b.vars), b.near, nil)
	}
	first, coins := 0, coins{u: w.rng.Float64() * b.anyHeads}
	for ; first < len(w.envelopes)-1; first++ {
		if coins.flip(w.envelopes[first]) {
			break
		}
	}
	if first < len(b.near) {
		w.setPresent(b.near[first+1:], true)
		_, heads = w.accept(b.near[first], nil)
		return heads && w.survive(b.near[first:]) && w.holdGivenFailure(q, b.vars, b.values, b.near, nil)
	}
	first -= len(b.near)
	w.pin(b.vars, b.values)
	w.setPresent(b.tested[:first], true)
	if _, fails := w.accept(b.tested[first], nil); !fails {
		w.setPresent(b.tested[first:first+1], true)
		heads = w.first(b.tested[first+1:]) == none
	}
	w.unpin(b.vars)
	return heads
}
