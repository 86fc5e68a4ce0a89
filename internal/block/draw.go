package block

import (
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
)

// DrawProduct fills the wanted lanes from the product measure. A lane does not depend on which others are wanted.
func (b *Block) DrawProduct(variables *csp.Variables, seed coin.Seed) {
	shared := FairStream(seed)
	if variables.Plain() {
		for planes := range slices.Chunk(b.Planes, FairChunk) {
			shared.Fill(planes)
		}
		return
	}
	var own [Lanes]coin.Stream
	for lane := range EachLane(b.Wanted) {
		own[lane] = seed.Child(uint64(lane)).Stream()
	}
	for v := range int32(b.variables) {
		switch domain, planes := variables.Domain(v), b.PlanesOf(v); {
		case domain.Uniform:
			DrawBelow(planes, domain.Size(), &shared)
		case domain.Size() == 2:
			planes[0] = DrawBiased(domain.Prob, &shared)
		default:
			for lane := range EachLane(b.Wanted) {
				b.Set(v, lane, domain.Draw(&own[lane]))
			}
		}
	}
}

// FairChunk is few enough planes to stay in the cache.
const FairChunk = 512

// FairStream is the stream from which DrawProduct fills FairChunk planes at a time, if all variables are fair bits.
func FairStream(seed coin.Seed) coin.Stream { return seed.Child(Lanes).Stream() }

// DrawBelow makes every lane uniform on 0..size-1, by redrawing the lanes that come out too large.
func DrawBelow(planes []uint64, size int, rng *coin.Stream) {
	largest := uint64(size - 1)
	for redraw := ^uint64(0); redraw != 0; {
		var above uint64
		for bit := range planes {
			drawn := rng.Uint64() & redraw
			planes[bit] = planes[bit]&^redraw | drawn
			if largest>>bit&1 == 1 {
				above &= drawn
			} else {
				above |= drawn
			}
		}
		redraw = above
	}
}

// DrawBiased makes each lane 1 with probability prob[1], by comparing random digits with those of the smaller probability.
func DrawBiased(prob []float64, rng *coin.Stream) uint64 {
	var rare uint64
	for tied, rest := ^uint64(0), min(prob[0], prob[1]); tied != 0 && rest > 0; {
		decided := tied & rng.Uint64()
		if rest *= 2; rest >= 1 {
			rare |= decided
			rest--
		}
		tied &^= decided
	}
	if prob[0] < prob[1] {
		return ^rare
	}
	return rare
}
