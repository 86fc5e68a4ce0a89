package repair

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/stat"
)

// scene is a small problem at the edge of its certificate, caught in the middle of a repair:
// some variables are pinned, some light constraints are the base, and the others are a list to work on.
type scene struct {
	*worker
	list        []int32
	assignments [][]int32 // all that agree with the pins and the base
	masses      []float64 // theirs under P_L
}

func tightSampler(t *testing.T, rng *rand.Rand) (tightest *Sampler) {
	type candidate struct {
		rule  csp.Rule
		scope []csp.Lit
	}
	weighted, candidates := rng.IntN(2) == 0, []candidate(nil)
	for range 40 {
		next := candidate{rule: csp.Clause()}
		for _, v := range rng.Perm(9)[:3+rng.IntN(5)] {
			next.scope = append(next.scope, csp.Pos(int32(v))|csp.Lit(rng.IntN(5)/4))
		}
		if len(next.scope) > 5 && rng.IntN(2) == 0 {
			next.rule = kinds.Count{Min: 1 + rng.Int32N(2), Max: int32(len(next.scope) - rng.IntN(2))}
		}
		p := new(csp.Problem)
		p.AddBooleans(9)
		for v := int32(0); weighted && v < 9; v += 2 {
			p.SetDomain(v, csp.NewDomain([]int{0, 1}, nil, []*big.Rat{big.NewRat(2, 1), big.NewRat(int64(1+v), 1)}))
		}
		for _, c := range append(candidates, next) {
			p.Add(c.rule, c.scope)
		}
		if s, err := certified(t.Context(), link(t, p)); err == nil {
			tightest, candidates = s, append(candidates, next)
		}
	}
	return tightest
}

func newScene(t *testing.T, seed uint64, mostPins int) *scene {
	rng := rand.New(rand.NewPCG(seed, 0))
	s := &scene{worker: tightSampler(t, rng).newWorker()}
	s.beginQuery(t.Context(), coin.NewStream(seed))
	s.attach(block.New(block.LayoutOf(s.network.Problem)))
	s.makeRooms()
	s.enterLane(0)
	s.tested = s.frontier
	for _, v := range rng.Perm(9)[:min(1+rng.IntN(5), mostPins)] {
		s.pin([]int32{int32(v)}, []int32{int32(rng.IntN(8) / 7)})
	}
	var base []int32
	for _, c := range rng.Perm(len(s.state)) {
		if c := int32(c); s.violation(c) <= s.shape(c).cap && rng.IntN(3) > 0 {
			base = append(base, c)
		} else {
			s.list = append(s.list, c)
		}
	}
	s.setPresent(s.list, false)
	for code := range int32(1 << 9) {
		x, mass := make([]int32, 9), 1.0
		for v := range int32(9) {
			if x[v] = code >> v & 1; s.pins.Of[v] == csp.Free {
				mass *= s.network.Domain(v).Prob[x[v]]
			} else if s.pins.Of[v] != x[v] {
				mass = 0
			}
		}
		if mass > 0 && s.firstFailing(base, x) == none {
			s.assignments, s.masses = append(s.assignments, x), append(s.masses, mass)
		}
	}
	return s
}

func (s *scene) firstFailing(constraints, x []int32) int {
	return slices.IndexFunc(constraints, func(c int32) bool {
		return !s.network.Rule(c).Holds(csp.Gather(nil, s.network.Scope(c), x))
	})
}

// given is P_L restricted to an event, with the event's probability.
func (s *scene) given(event func(x []int32) bool) (masses []float64, probability float64) {
	masses = slices.Clone(s.masses)
	for i, x := range s.assignments {
		if !event(x) {
			masses[i] = 0
		}
	}
	return masses, sum(masses) / sum(s.masses)
}

func (s *scene) listHolds(x []int32) bool { return s.firstFailing(s.list, x) == none }

func sum(masses []float64) (total float64) {
	for _, mass := range masses {
		total += mass
	}
	return total
}

func code(values []int32) (bits int) {
	for i, value := range values {
		bits |= int(value) << i
	}
	return bits
}

// expectStep checks that a step turns x drawn from one law into the other.
func (s *scene) expectStep(t *testing.T, from, to []float64, step func()) {
	law := map[int]float64{}
	for i, x := range s.assignments {
		law[code(x)] = to[i]
	}
	var x []int32
	s.expectLaw(t, law, func() int {
		for v, value := range s.assignments[s.rng.Choose(from)] {
			s.block.Set(int32(v), 0, value)
			s.row.set(int32(v), value == 1)
		}
		for c := range s.tested {
			s.retest(c)
		}
		step()
		s.leaveLane()
		x = s.block.Values(x[:0], 0)
		return code(x)
	})
}

// expectLaw is a chi-square test, and also checks that draws leave the pins and the base alone.
func (s *scene) expectLaw(t *testing.T, law map[int]float64, draw func() int) {
	t.Helper()
	const draws = 12_000
	states, absent, pins, seen := slices.Clone(s.state), slices.Clone(s.absent), slices.Clone(s.pins.Of), map[int]float64{}
	for range draws {
		s.stack = s.stack[:0]
		outcome := draw()
		if seen[outcome]++; law[outcome] == 0 {
			t.Fatalf("drew %d, which is impossible", outcome)
		}
	}
	if !slices.Equal(states, s.state) || !slices.Equal(absent, s.absent) || !slices.Equal(pins, s.pins.Of) || s.depth != 0 {
		t.Fatal("the pins or the base changed")
	}
	var total, chiSquare, freedom, rareWanted, rareSeen float64
	for _, mass := range law {
		total += mass
	}
	for outcome, mass := range law {
		if wanted := mass / total * draws; wanted >= 10 {
			chiSquare, freedom = chiSquare+math.Pow(seen[outcome]-wanted, 2)/wanted, freedom+1
		} else {
			rareWanted, rareSeen = rareWanted+wanted, rareSeen+seen[outcome]
		}
	}
	chiSquare += math.Pow(rareSeen-rareWanted, 2) / max(rareWanted, 10)
	if tail := stat.ChiSquareTail(chiSquare, freedom); tail < 1e-6 {
		t.Fatalf("chi-square %.1f on %.0f degrees of freedom", chiSquare, freedom)
	}
}

// eachScene runs a check on many scenes, and fails unless they took each of these paths often.
func eachScene(t *testing.T, check func(s *scene), paths ...int) {
	if testing.Short() {
		t.Skip("a statistical test")
	}
	var taken [numPaths]int64
	for seed := range uint64(80) {
		if s := newScene(t, seed, 5); len(s.list) > 0 {
			check(s)
			for path, times := range s.paths {
				taken[path] += times
			}
		}
	}
	for _, path := range paths {
		if taken[path] < 1000 {
			t.Errorf("path %d ran only %d times", path, taken[path])
		}
	}
}

func TestAcceptAndItsWitness(t *testing.T) {
	eachScene(t, func(s *scene) {
		q, carry := s.list[0], s.list[1:]
		if s.violation(q) == 0 {
			return
		}
		vars := slices.Clone(s.freeVars(q))
		masses, probability := s.given(func(x []int32) bool { return s.firstFailing(s.list[:1], x) == 0 && s.firstFailing(carry, x) == none })
		law := map[int]float64{none: s.envelope(q) - probability}
		for i, x := range s.assignments {
			var values []int32
			for _, v := range vars {
				values = append(values, x[v])
			}
			law[code(values)] += masses[i] / sum(s.masses)
		}
		s.expectLaw(t, law, func() int {
			if found, heads := s.accept(q, carry); heads {
				return code(found.values)
			}
			return none
		})
	}, pathSurvival, pathPick)
}

func TestBracketAndItsCoin(t *testing.T) {
	if testing.Short() {
		t.Skip("a statistical test")
	}
	withFloor, without := 0, 0
	for seed := range uint64(200) {
		s := newScene(t, seed, 0)
		if len(s.list) == 0 {
			continue
		}
		q := s.list[0]
		_, probability := s.given(func(x []int32) bool { return s.firstFailing(s.list[:1], x) == 0 })
		b := s.bracket(q)
		s.setPresent(b.near, true)
		if probability < b.floor*(1-1e-12) || probability > (b.floor+b.gap)*(1+1e-12) {
			t.Fatalf("%v is outside %v + %v", probability, b.floor, b.gap)
		}
		if b.gap > 0 {
			withFloor, without = withFloor+one(b.floor > 0), without+one(b.floor == 0)
			share := (probability - b.floor) / b.gap
			s.expectLaw(t, map[int]float64{0: 1 - share, 1: share}, func() int { return one(s.aboveFloor(q)) })
		}
	}
	if withFloor < 20 || without < 20 {
		t.Errorf("only %d brackets with a floor and %d without", withFloor, without)
	}
}

func TestFirst(t *testing.T) {
	eachScene(t, func(s *scene) {
		law := map[int]float64{}
		for i, x := range s.assignments {
			law[s.firstFailing(s.list, x)] += s.masses[i]
		}
		s.expectLaw(t, law, func() int { return s.first(s.list) })
	}, pathPick, pathBranch)
}

func TestImpose(t *testing.T) {
	eachScene(t, func(s *scene) {
		if holding, probability := s.given(s.listHolds); probability > 0 {
			s.expectStep(t, s.masses, holding, func() { s.impose(s.list, nil) })
		}
	}, pathImposeHeavy, pathReleaseHeavy)
}

func TestRelease(t *testing.T) {
	eachScene(t, func(s *scene) {
		if holding, probability := s.given(s.listHolds); probability > 0 {
			s.expectStep(t, holding, s.masses, func() { s.release(s.list, nil) })
		}
	}, pathReleaseLight, pathReleaseHeavy, pathReleaseByBranching)
}

func TestRefresh(t *testing.T) {
	eachScene(t, func(s *scene) {
		vars := slices.Clone(s.freeVars(s.list[0]))
		observed, probability := s.given(func(x []int32) bool {
			return s.listHolds(x) && !slices.ContainsFunc(vars[min(1, len(vars)):], func(v int32) bool { return x[v] == 1 })
		})
		if probability > 0 {
			s.expectStep(t, observed, s.masses, func() { s.refresh(vars[min(1, len(vars)):], s.list) })
		}
	}, pathReleaseLight, pathReleaseHeavy, pathImposeHeavy)
}
