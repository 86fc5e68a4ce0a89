package reject

import (
	"cmp"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine/reject/sieve"
	"github.com/evenly/evenly/internal/engine/reject/tilt"
	"github.com/evenly/evenly/internal/meter"
)

const (
	// relaxSteps for each literal is about what planning a relaxation takes if the local lemma applies to it.
	relaxSteps = 100
	// mostFailures is the most that the narrow constraints which are dropped may be expected to fail in one trial.
	mostFailures = 12
)

// relaxations proposes the problem without some constraints, which are then tested. The wide ones are always dropped.
func (s *study) relaxations() (candidates []*candidate) {
	p := s.Problem
	droppable := func(c int32) bool {
		return !s.hidden || !slices.ContainsFunc(p.Scope(c), func(lit csp.Lit) bool { return p.Role(lit.Var()) == csp.Hidden })
	}
	isWide := s.wideTest()
	wide := s.constraints(func(c int32) bool { return isWide(c) && droppable(c) })
	add := func(more []int32, failures float64) {
		if len(wide)+len(more) == 0 || len(wide)+len(more) == p.NumConstraints() || failures > mostFailures ||
			slices.ContainsFunc(more, func(c int32) bool { return !droppable(c) }) {
			return
		}
		dropped := slices.Concat(wide, more)
		slices.Sort(dropped)
		candidates = append(candidates, &candidate{
			name: "a relaxation", setup: relaxSteps * float64(p.NumLiterals()) * (1 + failures), promising: true,
			build: func(m *meter.Meter) (Proposal, error) { return s.relax(dropped, m) },
		})
	}
	if load := s.weigh(wide); load != nil {
		seam, heavy := load.aroundHotSpots()
		for _, more := range [][]int32{seam, heavy, load.thinning()} {
			if len(more) > 0 {
				add(load.stated(more), load.failures(more))
			}
		}
	}
	add(nil, float64(len(candidates)))
	return candidates
}

// wideTest tells the constraints that span much more than most do, and that keep the other engines from the rest.
// Clauses and diagrams do not: they have few states.
func (s *study) wideTest() func(c int32) bool {
	const leastWide, wider = 8, 3
	p := s.Problem
	if p.OnlyClauses() {
		return func(int32) bool { return false }
	}
	widths := make([]int, p.NumConstraints())
	for c := range widths {
		widths[c] = len(p.Scope(int32(c)))
	}
	slices.Sort(widths)
	least := max(leastWide, min(wider*widths[len(widths)/2], p.NumVars()/4))
	return func(c int32) bool {
		switch p.Rule(c).(type) {
		case *csp.Diagram:
			return false
		case kinds.Count, *kinds.Sum, kinds.Parity, kinds.Crowd, *kinds.Cardinality:
			return len(p.Scope(c)) >= least && !p.IsClause(c)
		}
		return len(p.Scope(c)) >= leastWide
	}
}

// without is some variables with the constraints that are not dropped, which are in order.
func (s *study) without(variables *csp.Problem, dropped []int32) *csp.Problem {
	p, rest := s.Problem, variables.Derive()
	rest.Reserve(p.NumConstraints(), p.NumLiterals())
	for c := range int32(p.NumConstraints()) {
		if len(dropped) > 0 && dropped[0] == c {
			dropped = dropped[1:]
		} else {
			rest.Add(p.Rule(c), p.Scope(c))
		}
	}
	return rest
}

// relax has the other engines draw the problem without some constraints, tilted towards the totals among those.
func (s *study) relax(dropped []int32, m *meter.Meter) (Proposal, error) {
	t := tilting{study: s, meter: m, totals: s.totalsOf(func(c int32) bool {
		_, found := slices.BinarySearch(dropped, c)
		return found
	})}
	t.kept = make([]bool, len(t.totals))
	if t.start(); t.gain() < worthTilting {
		clear(t.theta)
	}
	tilted, source, err := t.refine(func(tilted *tilt.Tilted) (Proposal, error) {
		relaxed, err := s.Relax(s.without(tilted.Problem, dropped), m)
		if err != nil {
			return nil, err
		}
		return planned{relaxed, relaxed.Price()}, nil
	})
	if err != nil {
		return nil, err
	}
	return &sifted{
		source: source, early: sieve.New(s.Problem, dropped, nil, m), late: sieve.New(s.Problem, nil, nil, m),
		leans: tilted.Leans, logFactor: tilted.LogMass,
	}, nil
}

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
