package repair

// The coins here answer questions about P_L without drawing an assignment.

// coins flips any number of coins with one uniform, up to the first heads. After that it takes new ones.
type coins struct{ u, anyHeads float64 }

func (w *worker) newCoins() coins { return coins{u: w.rng.Float64()} }

func (c *coins) flip(bias float64) (heads bool) {
	c.anyHeads += (1 - c.anyHeads) * bias
	return c.u < c.anyHeads
}

// witness is the values that a failing constraint's free variables took. It lies on the stack until the caller leaves.
type witness struct{ vars, values []int32 }

// accept is heads with probability P_L[q fails and carry holds] / envelope(q).
// On heads the witness follows P_L given that event. Neither q nor carry is in the base.
func (w *worker) accept(q int32, carry []int32) (_ witness, heads bool) {
	mark := w.enter()
	vars := w.freeVars(q)
	values := w.push(vars)
	near := w.takeOut(vars)
	allTails := 1.0
	for _, t := range near {
		allTails *= 1 - w.envelope(t)
	}
	heads = w.rng.Flip(1/(allTails*w.certificate.Inflation(q))) && (w.allTails(1-allTails) || w.survive(near)) &&
		w.holdGivenFailure(q, vars, values, near, carry)
	w.setPresent(near, true)
	if heads {
		mark += 2 * len(vars)
	}
	w.leave(mark)
	return witness{vars, values}, heads
}

// survive is heads with probability ∏ (1 − envelope(t)) / P_L[near holds], over near, which is not in the base.
// On tails some of near may have joined the base.
func (w *worker) survive(near []int32) bool {
	mark, coins := len(w.stack), w.newCoins()
	w.setPresent(near, true)
	for _, t := range near {
		w.absent.add(t)
		// Survives with probability (1 − envelope(t)) / (1 − P_L[t fails]).
		for envelope := w.envelope(t); coins.flip(envelope); coins, w.stack = w.newCoins(), w.stack[:mark] {
			w.paths[pathSurvival]++
			if _, heads := w.accept(t, nil); !heads {
				return false
			}
		}
	}
	return true
}

// holdGivenFailure draws values for vars, which are q's free variables, given that q fails.
// It is heads with the probability under P_L that near and carry then hold.
func (w *worker) holdGivenFailure(q int32, vars, values, near, carry []int32) bool {
	var drawn []int32 // a clause fails in one way only
	if !w.network.IsClause(q) {
		drawn = w.pins.DrawViolating(q, w.rng)
	}
	i := 0
	for position, lit := range w.scope(q) {
		if !w.pinnedVars.has(lit.Var()) {
			if values[i] = lit.Sign(); drawn != nil {
				values[i] ^= drawn[position]
			}
			i++
		}
	}
	if len(carry) == 0 && w.quiet(w.having(vars, values), q) {
		return true
	}
	w.pin(vars, values)
	tested, _ := w.split(near, carry)
	heads := w.first(tested) == none
	w.unpin(vars)
	return heads
}

// pick draws the index of the first of the constraints to fail under P_L, or none. Their envelopes must sum to at most 1.
func (w *worker) pick(constraints []int32) (int, witness) {
	if len(constraints) == 0 {
		return none, witness{}
	}
	u := w.rng.Float64()
	for i, c := range constraints {
		if u -= w.envelope(c); u < 0 {
			w.paths[pathPick]++
			if found, heads := w.accept(c, constraints[:i]); heads {
				return i, found
			}
			break
		}
	}
	return none, witness{}
}

// first draws the index of the first of the constraints to fail under P_L, or none. None of them is in the base.
func (w *worker) first(constraints []int32) int {
	mark := w.enter()
	held, failing, coins := 0, none, w.newCoins()
	for ; held < len(constraints); held++ {
		c := constraints[held]
		violation := w.violation(c)
		if violation > w.shape(c).cap {
			if i := w.firstFromHeavy(constraints[held:]); i != none {
				failing = held + i
			}
			break
		}
		if coins.flip(violation * w.certificate.Inflation(c)) {
			if _, heads := w.accept(c, nil); heads {
				failing = held
				break
			}
			coins = w.newCoins()
		}
		w.absent.remove(c)
	}
	w.setPresent(constraints[:held], false)
	w.leave(mark)
	return failing
}

// firstFromHeavy is first for a list that begins with a heavy constraint, which cannot join the base.
func (w *worker) firstFromHeavy(constraints []int32) int {
	otherwise := none
	for i, c := range constraints {
		if w.numFree(c) == 0 && w.violation(c) > 0 {
			constraints, otherwise = constraints[:i], i
			break
		}
	}
	var failing int
	if w.envelopeSum(constraints) <= 1 {
		failing, _ = w.pick(constraints)
	} else {
		w.paths[pathBranch]++
		branch := w.branchVar(constraints)
		failing = w.firstGivenDraw(branch, constraints, w.push(branch))
	}
	if failing == none {
		return otherwise
	}
	return failing
}

// firstGivenDraw draws free variables from P_L into values by rejection, and then first's answer given those.
func (w *worker) firstGivenDraw(vars, constraints, values []int32) int {
	near := w.takeOut(vars)
	for {
		mark := len(w.stack)
		for i, v := range vars {
			values[i] = w.network.Domain(v).Draw(w.rng)
		}
		w.pin(vars, values)
		open, _ := w.split(near, nil)
		failing := w.first(w.push(open, constraints))
		w.unpin(vars)
		w.stack = w.stack[:mark]
		if failing == none || failing >= len(open) {
			w.setPresent(near, true)
			return max(failing-len(open), none)
		}
	}
}
