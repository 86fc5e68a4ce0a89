package coin

import (
	"slices"
	"testing"
)

func TestXoshiroIsTheReference(t *testing.T) {
	words := make([]uint64, 4)
	xoshiro(words, 1, 2, 3, 4)
	if want := []uint64{41943041, 58720359, 3588806011781223, 3591011842654386}; !slices.Equal(words, want) {
		t.Errorf("got %d, want %d", words, want)
	}
}

// Each face is rolled once. One that is refused leads on to the next.
func TestDiceGiveEachNumberAsManyFaces(t *testing.T) {
	for _, sides := range []int{1, 3, 9, 1000, 40_000, mostSides} {
		var d Dice
		counts := make([]int, sides)
		for face := range mostSides {
			d.next, d.faces[0], d.faces[1] = 0, uint16(face), 0xffff
			peeked, sure := d.Peek(sides)
			number := d.Roll(sides)
			if d.next == 1 {
				counts[number]++
			}
			if sure && (d.next != 1 || peeked != number) {
				t.Fatalf("of %d sides, face %d looks like %d and rolls %d", sides, face, peeked, number)
			}
		}
		if slices.Min(counts) != mostSides/sides || slices.Max(counts) != mostSides/sides {
			t.Errorf("of %d sides, a number has from %d to %d faces", sides, slices.Min(counts), slices.Max(counts))
		}
	}
}

func TestDiceUseEveryFaceOnce(t *testing.T) {
	var d Dice
	for _, needed := range []int{5000, 7} {
		d.Start(*NewStream(1), needed)
		words, rng := make([]uint64, d.words), NewStream(1)
		for range 3 {
			if _, sure := d.Peek(2); sure {
				t.Fatal("it is sure with no face left")
			}
			rng.Fill(words)
			for i := range 4 * len(words) {
				if got, want := d.Roll(mostSides), int(uint16(words[i/4]>>(i%4*16))); got != want {
					t.Fatalf("face %d is %d, want %d", i, got, want)
				}
			}
		}
	}
}
