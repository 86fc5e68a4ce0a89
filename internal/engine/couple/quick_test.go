package couple

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// With a weight anywhere, the two chains read their streams alike.
func TestPackingHasTheSetsOfSliced(t *testing.T) {
	const vars = 2*stretch + 30
	p, rng := new(csp.Problem), coin.NewStream(1)
	p.AddBooleans(vars)
	for range vars / 2 {
		var in, out []csp.Lit
		for v, more := int32(rng.IntN(vars-40)), 2+rng.IntN(3); len(in) < more; v += 1 + int32(rng.IntN(9)) {
			lit := csp.Pos(v) | csp.Lit(v%3&1)
			in, out = append(in, lit), append(out, lit.Not())
		}
		if rng.Flip(0.5) {
			must(p.AddCount(in, 0, 1))
		} else {
			must(p.AddCount(out, len(out)-1, len(out)))
		}
	}
	weigh(weigh(p, 3, 1, 2), stretch+1, 1, 5)
	m := meter.New(t.Context(), 0, 0)
	quick, plain := newPacking(p, m).newChain().(*packingChain), newSliced(p, m).newChain().(*slicedChain)
	quick.open()
	plain.open()
	for time := range uint64(30) {
		quick.sweep(coin.NewSeed(time), time == 0)
		plain.sweep(coin.NewSeed(time), time == 0)
		for v, inIfTrue := range quick.inIfTrue {
			in := csp.Neg(int32(v)) ^ csp.Lit(oneIf(inIfTrue))
			if want := (site{plain.can[in], ^plain.can[in.Not()]}); quick.sites[v] != want {
				t.Fatalf("at time %d variable %d has %x, want %x", time, v, quick.sites[v], want)
			}
		}
	}
	p.AddClause([]csp.Lit{p.Scope(0)[0], p.Scope(0)[1].Not()})
	if newPacking(p, m) != nil {
		t.Error("an implication is taken for a packing")
	}
}

func TestSidesChangeNoSet(t *testing.T) {
	p := weigh(weigh(regular(100, 7, 14).packings(6), 5, 0, 1), 50, 1, 3)
	p.AddClause([]csp.Lit{csp.Pos(3), csp.Neg(70), csp.Pos(99), csp.Neg(0)})
	p.AddClause([]csp.Lit{csp.Pos(8), csp.Neg(9)})
	model := newSliced(p, meter.New(t.Context(), 0, 0))
	quick, plain := model.newChain().(*slicedChain), model.newChain().(*slicedChain)
	if plain.sides = nil; quick.sides == nil {
		t.Fatal("there are no sides")
	}
	quick.open()
	plain.open()
	for time := range uint64(20) {
		quick.sweep(coin.NewSeed(time), time == 0)
		if plain.sweep(coin.NewSeed(time), time == 0); !slices.Equal(quick.can, plain.can) {
			t.Fatalf("the sets differ at time %d", time)
		}
	}
}

func TestForksDrawAsTablesDo(t *testing.T) {
	table, rng := newScopes(regular(30, 6, 2).packings(2), meter.New(t.Context(), 0, 0)).(*scopes).tables[0], coin.NewStream(1)
	for range 5000 {
		var uniforms [mostWidth]float64
		for position := range uniforms {
			uniforms[position] = rng.Float64()
		}
		allowed, order := table.all&tuples(rng.Uint64())|1<<rng.IntN(22), rand.New(rng).Perm(6)
		if got, want := drawByForks(allowed, table.appendForks(nil, order, &uniforms)), table.draw(allowed, order, &uniforms); got != want {
			t.Fatalf("of %b it draws %b, want %b", allowed, got, want)
		}
	}
}

func TestColoursAreThoseOfUpdatesAlone(t *testing.T) {
	for _, p := range []*csp.Problem{grid(20, 20, false).colourings(9), regular(200, 2, 10).colourings(28), regular(200, 2, 5).colourings(12)} {
		g := newColours(p, meter.New(t.Context(), 0, 0)).(*colours[[1]uint64])
		bare := *g
		bare.menus = nil
		quick, plain := g.newChain().(*colourChain[[1]uint64]), bare.newChain().(*colourChain[[1]uint64])
		quick.open()
		plain.open()
		quick.sweep(coin.NewSeed(0), true)
		plain.sweep(coin.NewSeed(0), true)
		for time := uint64(1); time < 40; time++ {
			quick.sweep(coin.NewSeed(time), false)
			plain.dice.Start(coin.NewSeed(time).Stream(), p.NumVars())
			rest := g.neighbours
			for v, degree := range g.degrees {
				plain.update(v, rest[:foursOf(degree)])
				rest = rest[foursOf(degree):]
			}
			if !slices.Equal(quick.vertices, plain.vertices) {
				t.Fatalf("with %d colours the sets differ at time %d", p.Domain(0).Size(), time)
			}
		}
	}
}

func TestNthBit(t *testing.T) {
	rng := coin.NewStream(1)
	for _, word := range []uint64{1, 1 << 63, ^uint64(0), rng.Uint64(), rng.Uint64() & 0xf100ff0000810fff} {
		for n, rest := 0, word; rest != 0; n, rest = n+1, rest&(rest-1) {
			if got := nthBit(word, byteTotals(word), n); got != rest&-rest {
				t.Fatalf("bit %d of %x is %x", n, word, got)
			}
		}
	}
}
