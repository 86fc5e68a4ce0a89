package block

// transposePortable exchanges ever smaller quarters.
func transposePortable(square *[64]uint64) {
	// Eight words at a time stay in registers for three of the six exchanges.
	for i := range 8 {
		a, b, c, d := square[i], square[i+8], square[i+16], square[i+24]
		e, f, g, h := square[i+32], square[i+40], square[i+48], square[i+56]
		const half, quarter, eighth = 0x00000000ffffffff, 0x0000ffff0000ffff, 0x00ff00ff00ff00ff
		a, e = exchange(a, e, 32, half)
		b, f = exchange(b, f, 32, half)
		c, g = exchange(c, g, 32, half)
		d, h = exchange(d, h, 32, half)
		a, c = exchange(a, c, 16, quarter)
		b, d = exchange(b, d, 16, quarter)
		e, g = exchange(e, g, 16, quarter)
		f, h = exchange(f, h, 16, quarter)
		square[i], square[i+8] = exchange(a, b, 8, eighth)
		square[i+16], square[i+24] = exchange(c, d, 8, eighth)
		square[i+32], square[i+40] = exchange(e, f, 8, eighth)
		square[i+48], square[i+56] = exchange(g, h, 8, eighth)
	}
	for i := 0; i < 64; i += 8 {
		run := (*[8]uint64)(square[i:])
		const nibbles, pairs, singles = 0x0f0f0f0f0f0f0f0f, 0x3333333333333333, 0x5555555555555555
		a, e := exchange(run[0], run[4], 4, nibbles)
		b, f := exchange(run[1], run[5], 4, nibbles)
		c, g := exchange(run[2], run[6], 4, nibbles)
		d, h := exchange(run[3], run[7], 4, nibbles)
		a, c = exchange(a, c, 2, pairs)
		b, d = exchange(b, d, 2, pairs)
		e, g = exchange(e, g, 2, pairs)
		f, h = exchange(f, h, 2, pairs)
		run[0], run[1] = exchange(a, b, 1, singles)
		run[2], run[3] = exchange(c, d, 1, singles)
		run[4], run[5] = exchange(e, f, 1, singles)
		run[6], run[7] = exchange(g, h, 1, singles)
	}
}

// exchange swaps the bits of second that are in the mask with those of first that lie shift places higher.
func exchange(first, second uint64, shift uint, mask uint64) (_, _ uint64) {
	differ := (first>>shift ^ second) & mask
	return first ^ differ<<shift, second ^ differ
}

// TransposeSteps is about what one Transpose costs.
const TransposeSteps = 50
