package block

import (
	"testing"

	"github.com/evenly/evenly/internal/coin"
)

func TestTransposeEqualsItsPortableTwin(t *testing.T) {
	rng := coin.NewStream(1)
	for range 20 {
		var square [64]uint64
		for i := range square {
			square[i] = rng.Uint64()
		}
		twin := square
		Transpose(&square)
		if transposePortable(&twin); square != twin {
			t.Fatalf("got %x, want %x", square, twin)
		}
	}
}

func TestRowsAreTheWantedLanes(t *testing.T) {
	var rows Rows
	rng := coin.NewStream(2)
	for _, planes := range []int{0, 1, 64, 128, 65, 64, 200, 130} {
		for _, wanted := range []uint64{1, ^uint64(0), 1 << 63, rng.Uint64(), 1 << 17} {
			b := New(Layout{variables: planes})
			b.Wanted = wanted
			for i := range b.Planes {
				b.Planes[i] = rng.Uint64()
			}
			rows.Load(b)
			for lane := range EachLane(wanted) {
				row := rows.Row(lane)
				if len(row) <= (planes+63)/64 {
					t.Fatalf("%d planes: a row of %d words has none to spare", planes, len(row))
				}
				for i := range 64 * len(row) {
					if got := row[i/64]>>(i%64)&1 == 1; got != (i < planes && b.Get(int32(i), lane) == 1) {
						t.Fatalf("%d planes, lane %d of %x: bit %d is wrong", planes, lane, wanted, i)
					}
				}
			}
		}
	}
}
