package reject

import "math/bits"

// move copies some lanes of each plane, in order, to consecutive lanes from the first given. Those that find no room are dropped.
// The lanes after those are left as anything.
func move(to, from []uint64, lanes uint64, first int) {
	const mostRuns = 4 // of consecutive lanes; more are moved sooner all together
	if bits.OnesCount64(lanes&^(lanes<<1)) > mostRuns {
		compress(to, from, lanes, first)
		return
	}
	from = from[:len(to)]
	for lanes != 0 && first < 64 {
		run := lanes &^ (lanes + lanes&-lanes)
		turn, kept := first-bits.TrailingZeros64(run), uint64(1)<<first-1
		for plane, word := range from {
			to[plane] = to[plane]&kept | bits.RotateLeft64(word, turn)&^kept
		}
		lanes, first = lanes&^run, first+bits.OnesCount64(run)
	}
}

// compress moves each lane down by one binary digit of its distance at a time. See Warren, "Hacker's Delight", 7-4.
func compress(to, from []uint64, lanes uint64, first int) {
	var moving [6]uint64
	for digit, at, gaps := 0, lanes, ^lanes<<1; digit < len(moving); digit++ {
		odd := gaps
		for shift := 1; shift < 64; shift *= 2 {
			odd ^= odd << shift
		}
		moving[digit] = odd & at
		at, gaps = at&^odd|moving[digit]>>(1<<digit), gaps&^odd
	}
	shift := func(word, moving uint64, distance int) uint64 { return word&^moving | word&moving>>distance }
	kept := uint64(1)<<first - 1
	for plane, word := range from[:len(to)] {
		if word == 0 { // as all are for hidden variables
			to[plane] &= kept
			continue
		}
		word = shift(shift(shift(word&lanes, moving[0], 1), moving[1], 2), moving[2], 4)
		word = shift(shift(shift(word, moving[3], 8), moving[4], 16), moving[5], 32)
		to[plane] = to[plane]&kept | word<<(first&63)
	}
}
