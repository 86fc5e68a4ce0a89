package sieve

import (
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// bank tests weighted sums over much the same variables. It turns their planes into rows, one for each lane, and looks up
// a byte of a row at a time in tables whose words hold the scores of several sums side by side.
type bank struct {
	totals []Total
	vars   []int32
	has    map[int32]bool
	planes int

	pages []page
	words []word
}

// page is up to 64 planes, which are transposed together.
type page struct {
	planes []int32 // by bit of a row; those that no chunk reads are 0
	chunks []chunk
	// bytes says that chunk i is byte i, or the start of it for the last. A table then has cells for all eight bytes' values.
	bytes bool
}

// chunk is some whole variables that are looked up together.
type chunk struct {
	shift, mask, offset uint32
	vars                []int32
}

// word has a field for each of some sums, with a guard bit above it.
type word struct {
	table []uint64
	// Adding low sets a guard if its sum reaches its least, and adding high sets it if the sum is past its most.
	guards, low, high uint64
	fields            []field
}

type field struct {
	guard      uint64
	constraint int32
}

// banks shares totals out among banks.
type banks struct {
	all   []*bank
	cells int
}

// mostCells bounds the tables, beyond those of totals that have no other test.
const mostCells = 1 << 22

func (all *banks) add(total Total, layout *block.Layout, mayDecline bool) bool {
	const recent, cellsPerPlane = 4, 32
	planesOf := func(v int32) int {
		first, end := layout.Span(v)
		return int(end - first)
	}
	cells := 0
	for _, term := range total.Terms {
		cells += max(cellsPerPlane*planesOf(term.Var), len(term.Scores))
	}
	if mayDecline && all.cells > mostCells {
		return false
	}
	all.cells += cells
	candidates := all.all[max(0, len(all.all)-recent):]
	at := slices.IndexFunc(candidates, func(k *bank) bool { return k.suits(total) })
	k := &bank{has: map[int32]bool{}}
	if at >= 0 {
		k = candidates[at]
	} else {
		all.all = append(all.all, k)
	}
	k.totals = append(k.totals, total)
	for _, term := range total.Terms {
		if !k.has[term.Var] {
			k.has[term.Var], k.vars, k.planes = true, append(k.vars, term.Var), k.planes+planesOf(term.Var)
		}
	}
	return true
}

// suits says that the total and the bank have at least a third of their variables in common.
func (k *bank) suits(total Total) bool {
	common := 0
	for _, term := range total.Terms {
		if k.has[term.Var] {
			common++
		}
	}
	return 3*common >= len(k.vars)+len(total.Terms)-common
}

func (k *bank) tabulate(p *csp.Problem, m *meter.Meter) {
	slices.Sort(k.vars)
	cells, used := k.cut(block.LayoutOf(p)), block.Lanes
	var packed map[int32][]uint64
	flush := func() {
		if last := len(k.words) - 1; last >= 0 {
			m.Spend(cells)
			k.words[last].table = k.table(p, packed, cells)
		}
	}
	for _, total := range k.totals {
		top := int64(0)
		for _, term := range total.Terms {
			top += slices.Max(term.Scores)
		}
		width := bits.Len64(uint64(top))
		if used+width >= block.Lanes {
			flush()
			k.words, packed, used = append(k.words, word{}), map[int32][]uint64{}, 0
		}
		w, guard := &k.words[len(k.words)-1], uint64(1)<<width
		w.guards, w.fields = w.guards|guard<<used, append(w.fields, field{guard << used, total.Constraint})
		w.low |= (guard - uint64(min(max(total.Least, 0), top+1))) << used
		w.high |= (guard - 1 - uint64(min(max(total.Most, -1), top))) << used
		for _, term := range total.Terms {
			if packed[term.Var] == nil {
				packed[term.Var] = make([]uint64, len(term.Scores))
			}
			for value, score := range term.Scores {
				packed[term.Var][value] |= uint64(score) << used
			}
		}
		used += width + 1
	}
	flush()
	k.has, k.totals = nil, nil
}

// cut lays the variables out in chunks and pages, and returns the length of a table.
func (k *bank) cut(layout block.Layout) (cells int) {
	chunkBits := 8
	if k.planes > 1<<13 { // the tables would leave the cache
		chunkBits = 4
	}
	for _, v := range k.vars {
		first, end := layout.Span(v)
		width := int(end - first)
		if len(k.pages) == 0 || len(k.pages[len(k.pages)-1].planes)+width > block.Lanes {
			k.pages = append(k.pages, page{})
		}
		g := &k.pages[len(k.pages)-1]
		if len(g.chunks) == 0 || len(g.planes)+width > int(g.chunks[len(g.chunks)-1].shift)+chunkBits {
			g.chunks = append(g.chunks, chunk{shift: uint32(len(g.planes)), offset: uint32(cells)})
		}
		c := &g.chunks[len(g.chunks)-1]
		c.vars, c.mask = append(c.vars, v), (c.mask+1)<<width-1
		for cells = int(c.offset + c.mask + 1); first < end; first++ {
			g.planes = append(g.planes, first)
		}
	}
	for i := range k.pages {
		g := &k.pages[i]
		last := len(g.chunks) - 1
		g.bytes = chunkBits == 8 && last >= 3 && g.chunks[last].mask <= 0xff && (last == 7 && g.chunks[last].mask == 0xff || i == len(k.pages)-1) &&
			!slices.ContainsFunc(g.chunks[:last], func(c chunk) bool { return c.mask != 0xff })
		if g.bytes {
			cells = max(cells, int(g.chunks[0].offset)+8<<8)
		}
	}
	return cells
}

func (k *bank) table(p *csp.Problem, packed map[int32][]uint64, cells int) []uint64 {
	table := make([]uint64, cells)
	for _, g := range k.pages {
		for _, c := range g.chunks {
			entries, filled := table[c.offset:], 1
			for _, v := range c.vars {
				for value, scores := range slices.Backward(packed[v]) {
					for rest := range filled {
						entries[value*filled+rest] = entries[rest] + scores
					}
				}
				for value := 1; packed[v] == nil && value < p.Domain(v).Size(); value++ {
					copy(entries[value*filled:][:filled], entries)
				}
				filled <<= p.Domain(v).Bits()
			}
		}
	}
	return table
}

func (t *Tester) passBank(k *bank, b *block.Block, alive uint64) uint64 {
	t.rows = slices.Grow(t.rows[:0], len(k.pages))[:len(k.pages)]
	for i, g := range k.pages {
		for bit, plane := range g.planes {
			t.rows[i][bit&63] = b.Planes[plane]
		}
		clear(t.rows[i][len(g.planes):])
		block.Transpose(&t.rows[i])
	}
	t.Steps += int64(len(k.pages) * (block.TransposeSteps + 16))
	var sums [block.Lanes]uint64
	for i := 0; i < len(k.words) && alive != 0; i++ {
		w := &k.words[i]
		t.addUp(k, w, alive, &sums)
		alive = w.right(&sums, alive)
	}
	return alive
}

// right is the lanes, of those given, in which all sums are within bounds.
//
//go:noinline
func (w *word) right(sums *[block.Lanes]uint64, alive uint64) (right uint64) {
	for ; alive != 0; alive &= alive - 1 {
		lane := alive & -alive
		if w.wrong(sums[bits.TrailingZeros64(alive)&63]) != 0 {
			lane = 0
		}
		right |= lane
	}
	return right
}

// wrong has the guards of the sums that are out of bounds.
func (w *word) wrong(sums uint64) uint64 { return (^(sums + w.low) | (sums + w.high)) & w.guards }

func (t *Tester) addUp(k *bank, w *word, alive uint64, sums *[block.Lanes]uint64) {
	clear(sums[:])
	for i := range k.pages {
		chunks, rows := k.pages[i].chunks, &t.rows[i]
		t.Steps += int64(bits.OnesCount64(alive) * (2 + len(chunks)) / 4)
		if k.pages[i].bytes {
			addBytes((*[8 << 8]uint64)(w.table[chunks[0].offset:]), rows, alive, sums)
			continue
		}
		for j := range chunks {
			addChunk(w.table[chunks[j].offset:], &chunks[j], rows, alive, sums)
		}
	}
}

// addChunk is apart so that its loop has the registers to itself.
//
//go:noinline
func addChunk(table []uint64, c *chunk, rows *[block.Lanes]uint64, alive uint64, sums *[block.Lanes]uint64) {
	shift, mask := c.shift&63, uint64(c.mask)
	for lane := range block.EachLane(alive) {
		sums[lane&63] += table[rows[lane&63]>>shift&mask]
	}
}

// addBytes is for a page whose chunks are its bytes.
func addBytes(table *[8 << 8]uint64, rows *[block.Lanes]uint64, alive uint64, sums *[block.Lanes]uint64) {
	for lane := range block.EachLane(alive) {
		row := rows[lane&63]
		sums[lane&63] += table[row&0xff] + table[1<<8+row>>8&0xff] + table[2<<8+row>>16&0xff] + table[3<<8+row>>24&0xff] +
			table[4<<8+row>>32&0xff] + table[5<<8+row>>40&0xff] + table[6<<8+row>>48&0xff] + table[7<<8+row>>56]
	}
}

// surveyBank follows passBank, and says in which lanes each sum fails.
func (t *Tester) surveyBank(k *bank, alive uint64, note func(constraint int32, failed uint64)) {
	var sums [block.Lanes]uint64
	for i := range k.words {
		t.addUp(k, &k.words[i], alive, &sums)
		for _, f := range k.words[i].fields {
			var failed uint64
			for lane := range block.EachLane(alive) {
				if k.words[i].wrong(sums[lane])&f.guard != 0 {
					failed |= 1 << lane
				}
			}
			note(f.constraint, failed)
		}
	}
}
