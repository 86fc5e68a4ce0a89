package bound

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Cutting a hub from a factor f, with a shift s for each of its values, leaves g(y) = max over h of f(y, h) - s(h),
// and adds s to the hub's weights. Any shifts give a bound. By the beliefs, the least comes when in each factor
// the maximum is taken at a value just as often as the hub has it.

// cut takes v out of all its factors.
func (e *eliminator) cut(v int32) {
	for _, f := range e.living(v) {
		e.listen(f)
	}
	cut := e.hub(v, e.widths[v])
	if e.size(v) == 2 {
		cut.Slack = e.cutBoolean(v)
	} else {
		cut.Slack = e.cutMany(v)
	}
	e.Cuts = append(e.Cuts, cut)
}

// cutMany shifts by the messages, and lets an unlikely value spend its lead evenly among the factors. It guesses the slack.
func (e *eliminator) cutMany(v int32) (slack float64) {
	var spare, shifts [MostMembers + 1]float64
	beliefs := e.beliefs(v)
	largest := slices.Max(beliefs)
	for value, belief := range beliefs {
		if belief < largest {
			spare[value] = clamp((largest-belief)/float64(len(e.uses[v])+1), loudest)
		}
	}
	for _, f := range e.uses[v] {
		for value := range e.size(v) {
			if f.table != nil {
				shifts[value] = f.messages[e.offset(f, v)+value] + spare[value]
			} else {
				shifts[value] = f.messages[e.offset(f, v)+value]
			}
		}
		e.loosen(f, v, shifts[:e.size(v)])
	}
	return float64(len(e.uses[v])) / 8
}

// offset is where v's values are among f's messages.
func (e *eliminator) offset(f *factor, v int32) (offset int) {
	for _, u := range f.scope[:slices.Index(f.scope, v)] {
		offset += e.size(u)
	}
	return offset
}

// step is the assignments y at which a Boolean hub's being true gains about as much.
type step struct {
	least, most float64 // of the gains
	// below is the mass of this step and the earlier ones if the hub is false, and above that of the later ones if it is true.
	below, above float64
	odds         float64 // the logarithm of above over below
}

// curve is a factor's steps, by ascending gain. The first is empty.
type curve struct {
	*factor
	steps []step
}

// shift is the best for a hub that has these log odds, and the step after which the maximum is taken at true.
func (c curve) shift(odds float64) (float64, *step) {
	i := 0
	for i+1 < len(c.steps) && c.steps[i].odds-odds > c.steps[i+1].least {
		i++
	}
	at := &c.steps[i]
	switch shift := at.odds - odds; {
	case shift >= at.most:
		return clamp(shift, loudest), at
	case odds > 0:
		return clamp(at.least, loudest), at
	}
	return clamp(at.most, loudest), at
}

// cutBoolean finds, by bisection, odds for the hub whose best shifts give it those odds. It estimates the slack.
func (e *eliminator) cutBoolean(v int32) (slack float64) {
	e.curves, e.steps = e.curves[:0], e.steps[:0]
	for _, f := range e.uses[v] {
		e.curves = append(e.curves, e.curveOf(f, v))
	}
	weights := e.of(v, e.weights)
	low, high := -e.Reach, e.Reach
	for range 10 {
		e.meter.Spend(len(e.steps))
		middle, odds := (low+high)/2, weights[1]-weights[0]
		for _, c := range e.curves {
			shift, _ := c.shift(middle)
			odds += shift
		}
		if odds > middle {
			low = middle
		} else {
			high = middle
		}
	}
	// The logarithms of the mass with the hub false, with it true, and relaxed.
	without, with, relaxed := weights[0], weights[1], 0.0
	for _, c := range e.curves {
		shift, at := c.shift((low + high) / 2)
		without, with = without+roughLog(c.steps[len(c.steps)-1].below), with+roughLog(c.steps[0].above)
		relaxed += roughLog(at.below + float64(at.above*roughExp(-shift)))
		e.loosen(c.factor, v, []float64{0, shift})
	}
	if slack = relaxed + Add(weights[0], weights[1]) - Add(with, without); slack > 0 {
		return slack
	}
	return 0
}

// curveOf weighs the gains by the beliefs in the rest of f's scope.
func (e *eliminator) curveOf(f *factor, v int32) curve {
	const trace = 1e-290
	first, position, chances := len(e.steps), slices.Index(f.scope, v), e.chancesBeside(f)
	e.meter.Spend(100 + 4*len(f.table))
	e.steps = append(e.steps, step{least: Never, most: Never})
	copy(chances[e.offset(f, v):], []float64{1, 1})
	if f.table != nil {
		e.tableSteps(f.table, e.stride(f.scope, v), e.masses(f, chances))
	} else {
		fails, _ := e.failing(f, chances)
		holds := step{below: max(1-fails, 0), above: max(1-fails, 0)}
		if gain, rest := -f.penalty, fails*roughExp(f.penalty); f.fails[position] == 1 {
			e.steps = append(e.steps, holds, step{least: gain, most: gain, below: rest, above: fails})
		} else {
			e.steps = append(e.steps, step{least: -gain, most: -gain, below: fails, above: rest}, holds)
		}
	}
	steps, below, above := e.steps[first:], trace, trace
	for i := range steps {
		below += steps[i].below
		steps[i].below = below
	}
	for i := len(steps) - 1; i >= 0; i-- {
		steps[i].above, above = above, above+steps[i].above
		steps[i].odds = roughLog(steps[i].above) - roughLog(steps[i].below)
	}
	steps[0].odds, steps[len(steps)-1].odds = math.Inf(1), Never
	return curve{f, steps}
}

// tableSteps appends a table's steps, each with its own masses.
func (e *eliminator) tableSteps(table []float64, stride int, masses []float64) {
	const grain, reach = 8, 15
	var places [2*grain*reach + 1]int32
	first := len(e.steps)
	for start := 0; start < len(table); start += 2 * stride {
		for without := start; without < start+stride; without++ {
			with := without + stride
			if masses[without]+masses[with] == 0 {
				continue
			}
			gain := table[with] - table[without]
			place := &places[int(float64(clamp(gain, reach)*grain)+grain*reach+0.5)]
			if *place == 0 {
				*place, e.steps = int32(len(e.steps)), append(e.steps, step{least: gain, most: gain})
			}
			s := &e.steps[*place]
			s.below, s.above = s.below+masses[without], s.above+masses[with]
			if gain < s.least {
				s.least = gain
			} else if gain > s.most {
				s.most = gain
			}
		}
	}
	slices.SortFunc(e.steps[first:], func(a, b step) int { return cmp.Compare(a.least, b.least) })
}

// loosen takes v out of f. For a clause, the shifts are alike for the values that satisfy it, and for the others.
func (e *eliminator) loosen(f *factor, v int32, shifts []float64) {
	position, weights := slices.Index(f.scope, v), e.of(v, e.weights)
	scope := except(&e.scopes, f.scope, position)
	defer e.rounded(1, weights...)
	if e.remove(f); f.table == nil {
		own := f.fails[position]
		penalty := max(min(shifts[bits.TrailingZeros64(own)]-shifts[bits.TrailingZeros64(^own)], 0), f.penalty)
		for value := range weights {
			if own>>value&1 == 0 {
				weights[value] -= penalty
			}
		}
		e.addClause(factor{scope: scope, fails: except(&e.sets, f.fails, position), penalty: penalty})
		return
	}
	e.meter.Spend(len(f.table))
	table, stride := e.row[:len(f.table)/len(shifts)], e.stride(f.scope, v)
	for value, shift := range shifts {
		weights[value] += shift
		for start := 0; start < len(table); start += stride {
			for i, log := range f.table[start*len(shifts)+value*stride:][:stride] {
				if log -= shift; value == 0 || log > table[start+i] {
					table[start+i] = log
				}
			}
		}
	}
	e.rounded(1, table...)
	e.addTable(scope, table)
}

func except[T any](a *arena[T], list []T, position int) []T {
	return append(append(a.take(len(list) - 1)[:0], list[:position]...), list[position+1:]...)
}

// dropIfIdle drops a clause that is too wide for a table, and is believed hardly ever to fail.
// It returns that chance and the choice that is likeliest to satisfy it, or -1 if it stays.
func (e *eliminator) dropIfIdle(f *factor) (fails float64, surest int32) {
	if f.table != nil || len(f.scope) <= e.Long {
		return 1, -1
	}
	fails, each := e.failing(f, e.chancesBeside(f))
	if fails >= roughExp(-e.Idle) {
		return fails, -1
	}
	e.remove(f)
	return fails, f.scope[slices.Index(each, slices.Min(each))]
}

// hub describes a choice as it is believed to be.
func (e *eliminator) hub(v int32, width float64) Cut {
	likeliest, lean := e.lean(v)
	cut := Cut{Lit: e.choices[v].members[max(likeliest-1, 0)], Lean: lean, Width: width}
	if likeliest == 0 {
		cut.Lit = cut.Lit.Not()
	}
	return cut
}

// dropIdle drops the idle clauses, and lists the guards.
func (e *eliminator) dropIdle(left []int32) {
	guarded := make([]float64, len(e.choices)) // the other literals of its clauses
	e.eachFactor(left, func(f *factor) {
		if _, surest := e.dropIfIdle(f); surest >= 0 {
			guarded[surest] += float64(len(f.scope) - 1)
		}
	})
	for _, v := range left {
		if guarded[v] > 0 {
			e.Guards = append(e.Guards, e.hub(v, guarded[v]))
		}
	}
}
