package repair

import (
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/prefetch"
)

// assignment is x, one lane of a block, and what is known of the constraints that the sweep has tested on it.
// Nearly all of them hold with room to spare, so a change of x seldom has to read a scope.
type assignment struct {
	block *block.Block
	lane  int
	// row is x at a bit a variable, or nil unless the Sampler works byRows. With it the block is out of date
	// in the flipped variables until the lane is left.
	row     bitset
	flipped []csp.Lit

	// tested ends the constraints that the sweep has tested. One of those holds unless it is suspect,
	// and if it is roomy it would still hold after any one change.
	tested         int32
	suspect, roomy bitset
	// These have every lane's row and roomy, and the constraints of the newest window that it failed when they were tested.
	rows, ownRooms block.Rows
	rooms          *block.Rows
	failures       [block.Lanes][]int32

	// hurtCounts is for imposeClause, and nil where that does not serve.
	hurtCounts []uint8

	drawn, strained []int32
	held            []csp.Lit
}

// attach makes a block's lanes the assignments to work on.
func (w *worker) attach(b *block.Block) {
	w.block, w.tested, w.flipped = b, 0, w.flipped[:0]
	if w.suspect == nil {
		w.suspect = newBitset(len(w.state))
		if w.harmless == 1 && w.network.Plain() {
			w.hurtCounts = make([]uint8, len(w.state))
		}
	}
	if w.byRows {
		w.rows.Load(b)
	}
}

// makeRooms is for a block that was not foreseen.
func (w *worker) makeRooms() {
	w.rooms = &w.ownRooms
	w.rooms.Resize(w.block.Wanted, len(w.state))
}

// noteFailure lists c for the wanted ones of some lanes, and returns those.
func (w *worker) noteFailure(c int32, lanes uint64) (wanted uint64) {
	for lane := range block.EachLane(lanes & w.block.Wanted) {
		w.failures[lane&63] = append(w.failures[lane&63], c)
	}
	return lanes & w.block.Wanted
}

// enterLane makes a lane x. Suspects that are left from another lane cost only a test.
func (w *worker) enterLane(lane int) {
	if w.lane, w.roomy = lane, w.rooms.Row(lane); w.byRows {
		w.row = w.rows.Row(lane)
	}
	if w.byRows && w.large {
		prefetch.All(w.row)
		prefetch.All(w.roomy)
	}
	for _, c := range w.failures[lane] {
		w.suspect.add(c)
	}
}

func (w *worker) leaveLane() {
	planes, lane := w.block.Planes, uint64(1)<<w.lane
	for _, lit := range w.flipped {
		planes[lit.Var()] ^= lane
	}
	w.flipped, w.failures[w.lane] = w.flipped[:0], w.failures[w.lane][:0]
}

func (w *worker) value(v int32) int32 {
	if w.row != nil {
		return int32(w.row.bit(v))
	}
	return w.block.Get(v, w.lane)
}

// holding gives each of vars with the lowest bit of its value for a sign. It is good until the next call, or change of x.
func (w *worker) holding(vars []int32) []csp.Lit {
	held := resized(&w.held, len(vars))
	if row := w.row; row != nil {
		for i, v := range vars {
			held[i] = csp.Pos(v) | csp.Lit(row.bit(v))
		}
		return held
	}
	for i, v := range vars {
		held[i] = csp.Pos(v) | csp.Lit(w.block.PlanesOf(v)[0]>>(w.lane&63)&1)
	}
	return held
}

// holds says whether x satisfies c, which has been tested.
func (w *worker) holds(c int32) bool { return !w.suspect.has(c) || w.retest(c) }

// firstFailing is the index of the first of the constraints that x fails, or none.
func (w *worker) firstFailing(constraints []int32) int {
	return slices.IndexFunc(constraints, func(c int32) bool { return !w.holds(c) })
}

func (w *worker) retest(c int32) (holds bool) {
	var roomy bool
	if w.row != nil {
		holds, roomy = w.shape(c).admits(w.row.trues(w.scope(c)))
	} else {
		failing, room := w.test(c, 1<<w.lane)
		holds, roomy = failing == 0, room>>(w.lane&63)&1 == 1
	}
	w.suspect.set(c, !holds)
	w.roomy.set(c, roomy)
	return holds
}

// redraw draws vars anew from their weights, and returns what assign does.
func (w *worker) redraw(vars []int32) (suspects []int32) {
	values := resized(&w.drawn, len(vars))
	if w.network.Plain() {
		var bits uint64
		for i := range values {
			if i&63 == 0 {
				bits = w.rng.Uint64()
			}
			values[i] = int32(bits >> (i & 63) & 1)
		}
	} else {
		for i, v := range vars {
			values[i] = w.network.Domain(v).Draw(w.rng)
		}
	}
	return w.assign(vars, values)
}

// assign changes x. It returns the constraints before the frontier that it makes suspect, good until the next change.
func (w *worker) assign(vars, values []int32) (suspects []int32) {
	return w.strain(w.write(vars, values))
}

// strain takes the room from the constraints that some changes hurt, and makes suspect those that have none.
func (w *worker) strain(changed []csp.Lit) (suspects []int32) {
	uses := w.network.AppendBefore(w.uses[:0], changed, w.tested, w.harmless)
	if w.uses = uses; w.someHelp {
		count := 0
		for _, use := range uses {
			uses[count] = use
			count += w.shape(use.Constraint()).hurts(use)
		}
		uses = uses[:count]
	}
	suspects, roomy := w.strained[:0], w.roomy
	for _, use := range uses {
		c := use.Constraint()
		if roomy.has(c) {
			roomy.remove(c)
			continue
		}
		if w.suspect.add(c); c < w.frontier {
			suspects = append(suspects, c)
		}
		if w.large {
			w.fetchScope(c)
		}
	}
	w.strained = suspects
	return suspects
}

// write puts values into x, and lists the variables that change as holding does.
// Which they are is random, so the list advances by arithmetic, not by a branch.
func (w *worker) write(vars, values []int32) (changed []csp.Lit) {
	changed, values = resized(&w.held, len(vars)), values[:len(vars)]
	count := 0
	if row := w.row; row != nil {
		for i, v := range vars {
			changed[count] = csp.Pos(v) | csp.Lit(values[i])
			count += row.bit(v) ^ int(values[i])
		}
		for _, lit := range changed[:count] {
			row[lit>>7] ^= 1 << (lit >> 1 & 63)
		}
		w.flipped = append(w.flipped, changed[:count]...)
		return changed[:count]
	}
	for i, v := range vars {
		changed[count] = csp.Pos(v) | csp.Lit(values[i]&1)
		count += one(w.block.Get(v, w.lane) != values[i])
		w.block.Set(v, w.lane, values[i])
	}
	return changed[:count]
}

// resized gives scratch a length, and any contents.
func resized[T ~int32 | uint64](scratch *[]T, length int) []T {
	if cap(*scratch) < length {
		*scratch = make([]T, 2*length)
	}
	return (*scratch)[:length]
}
