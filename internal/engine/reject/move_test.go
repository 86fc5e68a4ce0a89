package reject

import (
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
)

func TestMoveIsALaneAtATime(t *testing.T) {
	rng := coin.NewStream(1)
	for range 5000 {
		share := rng.Float64()
		lanes, first := block.DrawBiased([]float64{1 - share, share}, rng), rng.IntN(block.Lanes)*rng.IntN(2)
		from, before := rng.Uint64(), rng.Uint64()
		want, end := before&(1<<first-1), first
		for lane := range block.EachLane(lanes) {
			want, end = want|from>>lane&1<<end, end+1
		}
		to := []uint64{before}
		if move(to, []uint64{from}, lanes, first); to[0]&(1<<end-1) != want {
			t.Fatalf("lanes %x of %x to %d of %x: got %x, want %x", lanes, from, first, before, to[0], want)
		}
	}
}
