package coin

// Dice draws many small numbers, each exactly uniform, from 16 bits at a time: Lemire's method on words that are made in bulk.
// What it draws depends only on the seed and on the bounds asked for.
type Dice struct {
	rng Stream
	// The faces from next on are not yet used. The last is 0, which Peek is never sure of.
	faces [mostFaces]uint16
	next  int
	words int // in a refill
}

const (
	// mostSides is the largest bound that 16 bits serve.
	mostSides = 1 << 16
	mostFaces = 512
)

// Start forgets all that was drawn. About so many numbers will be needed.
func (d *Dice) Start(rng Stream, needed int) {
	d.rng, d.next, d.words = rng, mostFaces-1, min(needed/4+1, mostFaces/4-1)
}

// Peek is what Roll would give, unless it is not sure. It changes nothing, and is small enough to be inlined.
func (d *Dice) Peek(sides int) (number int, sure bool) {
	product := int(d.faces[d.next&(mostFaces-1)]) * sides
	return product >> 16, product&0xffff > sides
}

// Accept uses up the number that Peek was sure of.
func (d *Dice) Accept() { d.next++ }

// Roll is uniform on 0..sides-1, for sides > 0.
func (d *Dice) Roll(sides int) int {
	if sides > mostSides {
		return d.rng.IntN(sides)
	}
	for {
		if d.next == mostFaces-1 {
			d.refill()
		}
		product := int(d.faces[d.next&(mostFaces-1)]) * sides
		if d.next++; product&0xffff >= sides || product&0xffff >= mostSides%sides {
			return product >> 16
		}
	}
}

func (d *Dice) refill() {
	var room [mostFaces / 4]uint64
	d.rng.Fill(room[:d.words])
	d.next -= 4 * d.words
	for i, word := range room[:d.words] {
		*(*[4]uint16)(d.faces[d.next+4*i:]) = [4]uint16{uint16(word), uint16(word >> 16), uint16(word >> 32), uint16(word >> 48)}
	}
}
