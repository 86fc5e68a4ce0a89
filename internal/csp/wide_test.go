package csp_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
)

func alike(d *csp.Domain, width int) []*csp.Domain { return slices.Repeat([]*csp.Domain{d}, width) }

func scoresOf(d *csp.Domain, width int, score func(number int) int) [][]int64 {
	var row []int64
	for _, number := range d.Numbers {
		row = append(row, int64(score(number)))
	}
	return slices.Repeat([][]int64{row}, width)
}

// exactTail is the probability of at least from hits in some trials, each with a chance of one in size.
func exactTail(trials, from, size int64) float64 {
	power := func(base, exponent int64) *big.Int {
		return new(big.Int).Exp(big.NewInt(base), big.NewInt(exponent), nil)
	}
	ways := new(big.Int)
	for hits := from; hits <= trials; hits++ {
		ways.Add(ways, new(big.Int).Mul(new(big.Int).Binomial(trials, hits), power(size-1, trials-hits)))
	}
	tail, _ := new(big.Rat).SetFrac(ways, power(size, trials)).Float64()
	return tail
}

// totalsAtMost counts by inclusion and exclusion the share of tuples from 0..size-1 that add up to at most most.
func totalsAtMost(width, size, most int64) float64 {
	ways := new(big.Int)
	for over := int64(0); over*size <= most; over++ {
		term := new(big.Int).Mul(new(big.Int).Binomial(width, over), new(big.Int).Binomial(most-over*size+width, width))
		ways.Add(ways, term.Mul(term, big.NewInt(1-over%2*2)))
	}
	share, _ := new(big.Rat).SetFrac(ways, new(big.Int).Exp(big.NewInt(size), big.NewInt(width), nil)).Float64()
	return share
}

func TestWideRulesMatchExactArithmetic(t *testing.T) {
	if testing.Short() {
		t.Skip("large tables")
	}
	coins, many := csp.Range(0, 2), csp.Range(0, 300)
	biased := csp.NewDomain([]int{0, 1}, nil, []*big.Rat{big.NewRat(4, 1), big.NewRat(1, 1)})
	allButOne := csp.NewDomain(many.Numbers, nil, append(slices.Repeat([]*big.Rat{big.NewRat(1, 1)}, 299), new(big.Rat)))
	birthdays := 1.0
	for i := range 30 {
		birthdays *= float64(300-i) / 300
	}
	for name, c := range map[string]struct {
		rule    csp.Rule
		domains []*csp.Domain
		want    float64
	}{
		"clause":            {csp.Clause(), alike(coins, 2000), rules.Tiny},
		"fair count":        {kinds.Count{Min: 400, Max: 1600}, alike(coins, 2000), 2 * exactTail(2000, 1601, 2)},
		"biased count":      {kinds.Count{Min: 0, Max: 300}, alike(biased, 500), exactTail(500, 301, 5)},
		"count of a value":  {&kinds.Sum{Scores: scoresOf(many, 400, func(n int) int { return n / 299 }), Max: 39}, alike(many, 400), exactTail(400, 40, 300)},
		"linear":            {&kinds.Sum{Scores: scoresOf(many, 300, func(n int) int { return n }), Min: 30001, Max: math.MaxInt64}, alike(many, 300), totalsAtMost(300, 300, 30000)},
		"not all equal":     {kinds.Crowd{T: 100}, alike(many, 100), math.Pow(300, -99)},
		"underflow":         {kinds.Crowd{T: 500}, alike(many, 500), rules.Tiny},
		"majority":          {kinds.Crowd{T: 101}, alike(many, 200), 300 * exactTail(200, 101, 300)},
		"weighted majority": {kinds.Crowd{T: 101}, alike(allButOne, 200), 299 * exactTail(200, 101, 299)},
		"rare minority":     {kinds.Crowd{T: 40}, alike(many, 300), 300 * exactTail(300, 40, 300)},
		"birthdays":         {kinds.Crowd{T: 2}, alike(many, 30), 1 - birthdays},
	} {
		t.Run(name, func(t *testing.T) {
			odds, err := c.rule.Odds(c.domains)
			if err != nil {
				t.Fatal(err)
			}
			var scratch rules.Scratch
			pins := csp.NoPins(len(c.domains))
			if got := odds.Violation(pins, &scratch); !near(got, c.want) {
				t.Errorf("violation %v, want %v", got, c.want)
			}
			if worst := odds.WorstPin(&scratch); worst < c.want*(1-1e-10) || worst > 600*c.want {
				t.Errorf("worst pin %v, with violation %v", worst, c.want)
			}
			if odds.PinViolating(pins, coin.NewStream(1), &scratch); c.rule.Holds(pins) {
				t.Error("a violating draw holds")
			}
		})
	}
}

// Evenly spaced scores and crowds of a minority need more values and positions than the random problems have.
func TestLargerRulesAgreeWithEnumeration(t *testing.T) {
	for seed := range cases(40) {
		m := csptest.New(seed)
		sum := &kinds.Sum{Min: m.Int64N(25), Max: []int64{math.MaxInt64, 30 + m.Int64N(30)}[m.IntN(2)]}
		var domains []*csp.Domain
		for range 3 {
			d, stride := csp.Range(0, 8+m.IntN(5)), 1+m.IntN(3)
			domains, sum.Scores = append(domains, d), append(sum.Scores, scoresOf(d, 1, func(n int) int { return stride * n })...)
		}
		checkRule(t, m, sum, domains)
		weights := []*big.Rat{big.NewRat(1, 1), big.NewRat(m.Int64N(3), 1), big.NewRat(2, 1), big.NewRat(m.Int64N(3), 1)}
		checkRule(t, m, kinds.Crowd{T: 3 + m.Int32N(2)}, alike(csp.NewDomain([]int{0, 1, 2, 3}, nil, weights), 6))
		checkRule(t, m, kinds.Crowd{T: 3 + m.Int32N(2)}, alike(csp.Range(0, 4), 6))
	}
}

func TestCrowdsDoNotAllocate(t *testing.T) {
	var scratch rules.Scratch
	rng := coin.NewStream(1)
	for _, size := range [][2]int{{2, 2}, {9, 9}, {6, 9}, {4, 9}} {
		rule, pins := kinds.Crowd{T: int32(size[0])}, make([]int32, size[1])
		odds, _ := rule.Odds(alike(csp.Range(0, 80), size[1]))
		ask := func() {
			for position := range pins {
				pins[position] = min(int32(position), 1) * csp.Free
			}
			odds.Violation(pins, &scratch)
			odds.PinViolating(pins, rng, &scratch)
			rule.Holds(pins)
		}
		if allocations := testing.AllocsPerRun(20, ask); allocations > 0 {
			t.Errorf("%d of %d: %v allocations", size[0], size[1], allocations)
		}
	}
}

func TestASumKnowsHowManyEdgesItsUnfoldingVisits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		sum, domains, top := new(kinds.Sum), alike(csp.Range(0, 3), 12), int64(0)
		for range domains {
			sum.Scores = append(sum.Scores, []int64{0, 64 * rng.Int64N(4), 100 + rng.Int64N(100)})
			top += slices.Max(sum.Scores[len(sum.Scores)-1])
		}
		sum.Min = 1 + rng.Int64N(top-1)
		sum.Max = []int64{math.MaxInt64, sum.Min + rng.Int64N(300)}[rng.IntN(2)]
		edges := sum.LeastEdges(domains, math.MaxInt)
		visited := 0
		_, err := rules.Unfold(domains, 0, func(position int, total int64, value int32) (int64, rules.Node) {
			total, visited = total+sum.Scores[position][value], visited+1
			rest := int64(0)
			for _, scores := range sum.Scores[position+1:] {
				rest += slices.Max(scores)
			}
			if total > sum.Max || total+rest < sum.Min || total >= sum.Min && total+rest <= sum.Max {
				return 0, rules.Fails
			}
			return total, rules.Undecided
		}, math.MaxInt)
		if err != nil || edges != visited {
			t.Fatalf("%+v: %d edges are foreseen and %d visited; error %v", sum, edges, visited, err)
		}
	}
}
