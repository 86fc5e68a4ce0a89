package reject

import (
	"cmp"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

// loads is how hard the narrow constraints press on each variable, as the local lemma sees it.
type loads struct {
	*csp.Problem
	dropped    []int32
	violations []float64 // by constraint
	caps       []float64
	at         []float64 // by variable, the sum of its constraints' caps
}

// weigh returns nil unless most of what the wide constraints leave is near the local lemma's reach.
func (s *study) weigh(wide []int32) *loads {
	const nearReach, stepsPerLiteral = 2, 6
	p := s.Problem
	if len(wide) > 0 {
		p = s.without(p, wide)
	}
	s.Meter.Spend(stepsPerLiteral * p.NumLiterals())
	if p.NumConstraints() == 0 {
		return nil
	}
	shapes, err := csp.LinkShapes(s.ctx, p)
	if err != nil {
		return nil
	}
	l := &loads{Problem: p, dropped: wide, at: make([]float64, p.NumVars())}
	for c := range int32(p.NumConstraints()) {
		shape := shapes.Shape(c)
		violation := shape.Violation
		if shape.Odds == nil {
			violation = 0.5
		}
		l.violations, l.caps = append(l.violations, violation), append(l.caps, shape.WorstPin)
		for _, lit := range p.Scope(c) {
			l.at[lit.Var()] += shape.WorstPin
		}
	}
	light := 0
	for c := range int32(p.NumConstraints()) {
		if l.on(c) < nearReach {
			light++
		}
	}
	if 2*light <= p.NumConstraints() {
		return nil
	}
	return l
}

// on is the sum of the caps of c and its neighbours. A certificate needs about 1/e or less.
func (l *loads) on(c int32) float64 {
	load := l.caps[c]
	for _, lit := range l.Scope(c) {
		load += l.at[lit.Var()] - l.caps[c]
	}
	return load
}

// aroundHotSpots finds the constraints that press far harder than most, and the seam: the others on their variables.
// Without the seam, each hot spot is a small part that compiles on its own.
func (l *loads) aroundHotSpots() (seam, heavy []int32) {
	const harder = 4
	sample := make([]float64, 0, 1024)
	for v := 0; v < len(l.at); v += 1 + len(l.at)/1000 {
		sample = append(sample, l.at[v])
	}
	slices.Sort(sample)
	hot, usual := make([]bool, len(l.at)), sample[len(sample)/2]
	for v, load := range l.at {
		hot[v] = load > max(harder*usual, 0.05)
	}
	for c := range int32(l.NumConstraints()) {
		if !touches(l.Scope(c), hot) {
			continue
		}
		if slices.ContainsFunc(l.Scope(c), func(lit csp.Lit) bool { return !hot[lit.Var()] }) {
			seam = append(seam, c)
		} else {
			heavy = append(heavy, c)
		}
	}
	return seam, heavy
}

// thinning drops the most loaded constraints until all are about within reach, for a problem that is just outside it.
func (l *loads) thinning() (dropped []int32) {
	const reach = 0.35
	var over []int32
	for c := range int32(l.NumConstraints()) {
		if l.on(c) > reach {
			over = append(over, c)
		}
	}
	worst := make(map[int32]float64, len(over))
	for _, c := range over {
		worst[c] = l.on(c)
	}
	slices.SortStableFunc(over, func(a, b int32) int { return cmp.Compare(worst[b], worst[a]) })
	for _, c := range over {
		if l.on(c) > reach {
			dropped = append(dropped, c)
			for _, lit := range l.Scope(c) {
				l.at[lit.Var()] -= l.caps[c]
			}
		}
	}
	return dropped
}

// failures is about minus the logarithm of the chance that some constraints all hold.
func (l *loads) failures(constraints []int32) (sum float64) {
	for _, c := range constraints {
		sum -= math.Log1p(-min(l.violations[c], 0.999))
	}
	return sum
}

// stated numbers constraints as the whole problem does.
func (l *loads) stated(constraints []int32) []int32 {
	stated, skipped := slices.Sorted(slices.Values(constraints)), 0
	for i, c := range stated {
		for skipped < len(l.dropped) && l.dropped[skipped] <= c+int32(skipped) {
			skipped++
		}
		stated[i] += int32(skipped)
	}
	return stated
}
