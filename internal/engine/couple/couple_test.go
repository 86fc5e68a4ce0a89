package couple

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/bits"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/generate"
	"github.com/evenly/evenly/internal/meter"
)

func take(ctx context.Context, p *csp.Problem) (engine.Sampler, error) {
	return Take(ctx, engine.Offer{Problem: p, Meter: meter.New(ctx, 0, 0), News: new(engine.News)})
}

func mustTake(t *testing.T, p *csp.Problem) *Sampler {
	t.Helper()
	sampler, err := take(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return sampler.(*Sampler)
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func weigh(p *csp.Problem, v int32, whole ...int64) *csp.Problem {
	var weights []*big.Rat
	for _, weight := range whole {
		weights = append(weights, big.NewRat(weight, 1))
	}
	must(p.SetWeights(v, weights))
	return p
}

type graph struct {
	vertices int
	edges    [][]int32
}

func grid(rows, columns int32, torus bool) graph {
	g := graph{vertices: int(rows * columns)}
	for v := range rows * columns {
		if column := v % columns; torus || column+1 < columns {
			g.edges = append(g.edges, []int32{v, v - column + (column+1)%columns})
		}
		if torus || v+columns < rows*columns {
			g.edges = append(g.edges, []int32{v, (v + columns) % (rows * columns)})
		}
	}
	return g
}

// kite is a triangle with a tail.
var kite = graph{4, [][]int32{{0, 1}, {1, 2}, {0, 2}, {2, 3}}}

// regular is a random hypergraph.
func regular(vertices, width, degree int) graph {
	g, p := graph{vertices: vertices}, generate.Must(generate.Hypergraph{Vertices: vertices, Width: width, Degree: degree, Colors: 3})
	for c := range int32(p.NumConstraints()) {
		g.edges = append(g.edges, p.Vars(c))
	}
	return g
}

func (g graph) colourings(colours int) *csp.Problem {
	p, d := new(csp.Problem), csp.Range(0, colours)
	for range g.vertices {
		p.AddVar(d)
	}
	for _, edge := range g.edges {
		must(p.AddCrowd(edge, len(edge)))
	}
	return p
}

// packings have at most that many vertices of each edge.
func (g graph) packings(most int) *csp.Problem {
	p := new(csp.Problem)
	p.AddBooleans(g.vertices)
	for _, edge := range g.edges {
		var absent []csp.Lit
		for _, v := range edge {
			absent = append(absent, csp.Neg(v))
		}
		must(p.AddCount(absent, len(edge)-most, len(edge)))
	}
	return p
}

func TestSuite(t *testing.T) {
	// Where both values of every variable may break a constraint, nothing is ever sure.
	beyond := []string{"at least", "between"}
	enginetest.Run(t, enginetest.Engine{Prepare: take, Takes: enginetest.Sparse, Estimates: true, Beyond: beyond, Effort: 0.1})
}

// A first epoch that is far too short makes most draws go further back, which is where fresh numbers or an early stop would show.
func TestLawWhenDrawsGoBack(t *testing.T) {
	for name, c := range map[string]struct {
		problem       *csp.Problem
		sweeps, draws int
	}{
		"independent sets": {grid(2, 3, false).packings(1), 1, 200_000},
		"weighted sets":    {weigh(weigh(kite.packings(1), 0, 1, 3), 2, 2, 5), 1, 100_000},
		"packings":         {graph{7, [][]int32{{0, 1, 2, 3, 4}, {2, 3, 4, 5, 6}, {0, 1, 5, 6}}}.packings(2), 1, 100_000},
		"colours":          {kite.colourings(5), 3, 60_000},
		"a path":           {grid(1, 3, false).colourings(4), 2, 60_000},
		"lists":            {weigh(weigh(kite.colourings(5), 3, 0, 1, 0, 1, 1), 0, 1, 1, 0, 1, 1), 3, 40_000},
		"many colours":     {weigh(grid(1, 2, false).colourings(70), 0, append(make([]int64, 62), 1, 1, 1, 1, 0, 0, 0, 0)...), 2, 20_000},
		"weighted colours": {weigh(weigh(grid(1, 3, false).colourings(4), 1, 1, 2, 3, 4), 2, 5, 1, 0, 1), 1, 30_000},
	} {
		t.Run(name, func(t *testing.T) {
			sampler := mustTake(t, c.problem)
			sampler.sweeps = c.sweeps
			enginetest.Law(t, c.problem, sampler, enginetest.Scaled(c.draws))
		})
	}
}

func TestLawOfWholeScopes(t *testing.T) {
	overlapping := graph{8, [][]int32{{0, 1, 2, 3, 4}, {2, 3, 4, 5, 6}, {0, 5, 6}, {1, 6}}}
	mixed := grid(1, 4, false).colourings(3)
	mixed.AddParity([]csp.Lit{csp.Pos(mixed.AddBooleans(2)), csp.Neg(5)})
	must(mixed.AddTable([]int32{0, 3, 4}, [][]int32{{0, 1, 1}, {2, 2, 0}}, false))
	for name, p := range map[string]*csp.Problem{
		"packings":          overlapping.packings(2),
		"weighted packings": weigh(weigh(weigh(overlapping.packings(2), 2, 1, 3), 6, 5, 2), 7, 1, 4),
		"a ring":            graph{9, [][]int32{{0, 1, 2, 3}, {3, 4, 5, 6}, {6, 7, 8, 0}}}.packings(1),
		"mixed kinds":       weigh(mixed, 1, 1, 2, 3),
	} {
		t.Run(name, func(t *testing.T) {
			sampler, err := prepare(p, meter.New(t.Context(), 0, 0), new(engine.News), newScopes)
			must(err)
			sampler.sweeps = max(sampler.sweeps/3, 1)
			enginetest.Law(t, p, sampler, enginetest.Scaled(40_000))
		})
	}
}

// oneHot has a Boolean for each vertex and colour, and only clauses.
func (g graph) oneHot(colours int32) *csp.Problem {
	p := new(csp.Problem)
	p.AddBooleans(g.vertices * int(colours))
	for v := range int32(g.vertices) {
		var some []csp.Lit
		for colour := range colours {
			for _, other := range some {
				p.AddClause([]csp.Lit{other.Not(), csp.Neg(v*colours + colour)})
			}
			some = append(some, csp.Pos(v*colours+colour))
		}
		p.AddClause(some)
	}
	for _, edge := range g.edges {
		for colour := range colours {
			p.AddClause([]csp.Lit{csp.Neg(edge[0]*colours + colour), csp.Neg(edge[1]*colours + colour)})
		}
	}
	return p
}

func TestKnots(t *testing.T) {
	p := weigh(weigh(grid(1, 3, false).oneHot(4), 1, 1, 3), 6, 2, 1)
	p.AddClause([]csp.Lit{csp.Neg(0), csp.Neg(5), csp.Pos(p.AddBooleans(2))})
	p.AddClause([]csp.Lit{csp.Neg(12), csp.Pos(13)})
	sampler, err := take(t.Context(), weigh(p, 13, 3, 2))
	if _, isMerged := sampler.(mergedSampler); !isMerged {
		t.Fatalf("got a %T and %v", sampler, err)
	}
	enginetest.Law(t, p, sampler, enginetest.Scaled(20_000))
	got, err := sampler.(engine.Estimator).LogProbability(t.Context(), engine.Request{Radius: 0.03, Delta: 1e-5, Threads: 1})
	if truth := math.Log(enginetest.Enumerate(p).Measure); err != nil || got.Low > truth || got.High < truth {
		t.Errorf("got %+v and %v, want %v", got, err, truth)
	}

	large := grid(10, 10, false).oneHot(9)
	must(large.AddCount([]csp.Lit{csp.Pos(0), csp.Pos(1), csp.Pos(101), csp.Pos(302), csp.Pos(503), csp.Pos(704)}, 0, 2))
	if sampler, err = take(t.Context(), large); err != nil {
		t.Fatal(err)
	}
	b := block.New(block.LayoutOf(large))
	must(sampler.NewWorker().Fill(t.Context(), b, coin.NewSeed(1)))
	for lane := range block.Lanes {
		if c, broken := large.FirstViolated(b.Values(nil, lane)); broken {
			t.Fatalf("lane %d breaks constraint %d", lane, c)
		}
	}
}

// None of these has a certificate.
func TestBalancePastTheLocalLemma(t *testing.T) {
	for name, c := range map[string]struct {
		problem *csp.Problem
		draws   int
	}{
		"9 colours of a grid":   {grid(12, 12, false).colourings(9), 500},
		"9 colours at degree 4": {regular(100, 2, 4).colourings(9), 500},
		"weighted colours":      {weigh(regular(40, 2, 3).colourings(8), 0, 1, 2, 3, 4, 1, 2, 3, 4), 300},
		"independent sets":      {grid(30, 30, false).packings(1), 2000},
		"matchings":             {regular(600, 3, 2).packings(1), 2000},
		"at most 2 of 6":        {regular(90, 6, 2).packings(2), 300},
		"matchings at degree 4": {regular(120, 4, 2).packings(1), 500},
		"not all of 10":         {regular(200, 10, 60).packings(9), 1000},
	} {
		t.Run(name, func(t *testing.T) {
			enginetest.FlipBalance(t, c.problem, mustTake(t, c.problem), max(enginetest.Scaled(c.draws), 128))
		})
	}
}

func TestHardSquareDensity(t *testing.T) {
	const baxter, blocks, deviation = 0.22657, 32, 0.0072 // the last is of one sample's density
	p := grid(40, 40, true).packings(1)
	w, b, occupied := mustTake(t, p).NewWorker(), block.New(block.LayoutOf(p)), 0
	for number := range uint64(blocks) {
		must(w.Fill(t.Context(), b, coin.NewSeed(number)))
		for _, plane := range b.Planes {
			occupied += bits.OnesCount64(plane)
		}
	}
	const draws = blocks * block.Lanes
	if density := float64(occupied) / draws / 1600; math.Abs(density-baxter) > 4.5*deviation/math.Sqrt(draws) {
		t.Errorf("the density is %.5f, want %v", density, baxter)
	}
}

func TestCount(t *testing.T) {
	const ring, colours, hardSquares8x8 = 30, 6, 660647962955
	cycle := grid(1, ring, false)
	cycle.edges = append(cycle.edges, []int32{0, ring - 1})
	for name, c := range map[string]struct {
		problem *csp.Problem
		truth   float64
	}{
		"a ring": {cycle.colourings(colours), math.Log(math.Pow(colours-1, ring)+colours-1) - ring*math.Log(colours)},
		"a grid": {grid(8, 8, false).packings(1), math.Log(hardSquares8x8) - 64*math.Ln2},
	} {
		sampler, request := mustTake(t, c.problem), engine.Request{Radius: 0.1, Delta: 1e-5, Threads: 1}
		got, err := sampler.LogProbability(t.Context(), request)
		if err != nil || got.Low > c.truth || got.High < c.truth || got.Reach() > request.Radius {
			t.Errorf("%s: got %+v and %v, want %v", name, got, err, c.truth)
		}
	}
}

func TestRefusesQuickly(t *testing.T) {
	hidden := kite.packings(1)
	hidden.SetRole(0, csp.Hidden)
	for name, p := range map[string]*csp.Problem{
		"too few colours": grid(60, 60, false).colourings(5),
		"mixed signs":     generate.Must(generate.Regular{Vars: 3000, Width: 3, Degree: 12}),
		"one wide total":  graph{2000, [][]int32{upTo(2000)}}.packings(700),
		"hidden":          hidden,
	} {
		m, news := meter.New(t.Context(), 0, 0), new(engine.News)
		_, err := Take(t.Context(), engine.Offer{Problem: p, Meter: m, News: news})
		if !errors.As(err, new(*engine.Refusal)) || news.Finding == nil || m.Spent() > 100*int64(p.NumLiterals())+1<<20 {
			t.Errorf("%s: got %v after %d steps on %d literals", name, err, m.Spent(), p.NumLiterals())
		}
	}
}

func upTo(count int32) (all []int32) {
	for v := range count {
		all = append(all, v)
	}
	return all
}

func TestTangled(t *testing.T) {
	tree := graph{vertices: 4000}
	for v := range int32(tree.vertices - 1) {
		tree.edges = append(tree.edges, []int32{v + 1, v / 3})
	}
	for name, c := range map[string]struct {
		graph
		want bool
	}{"tree": {tree, false}, "strip": {grid(500, 6, false), false}, "grid": {grid(40, 40, false), true}, "expander": {regular(500, 2, 4), true}} {
		if got := tangled(c.colourings(9)); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
