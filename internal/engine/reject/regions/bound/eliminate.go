package bound

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/meter"
)

type eliminator struct {
	*Relaxation
	Style
	meter *meter.Meter
	width float64

	uses      [][]*factor // by choice; some are dead
	heard     []float64   // by value: the sum of its messages
	believing bool        // new factors send messages
	gone      []bool
	guarded   []float64 // by choice: the literals of the dropped clauses that it guards

	// made counts the factors so far, and magnitude is the largest finite size that a weight, an entry or the bound has had.
	made      int
	magnitude float64

	// bits is the logarithm of each choice's size, and widths the sum of its neighbours' bits.
	// One that is only known to exceed the width is unknown.
	bits, widths []float64
	touched      []int32 // their widths are stale
	stale        []bool
	queues       [][]int32 // by width

	factors arena[factor]
	numbers arena[float64]
	scopes  arena[int32]
	sets    arena[uint64]
	lists   arena[*factor]

	marks                  []int // by choice: equal to mark for those in near
	mark                   int
	near, indices          []int32
	own                    [MostMembers + 1]float64
	chances, each, scratch []float64
	row                    []float64
	steps                  []step
	curves                 []curve
}

const unknown = math.MaxFloat64

func newEliminator(choices []choice, style Style, m *meter.Meter) *eliminator {
	width := style.Width
	size, values := len(choices), 0
	for _, c := range choices {
		values += c.size()
	}
	e := &eliminator{
		Relaxation: &Relaxation{choices: choices, weights: make([]float64, values), buckets: make([]bucket, 0, size)},
		Style:      style, meter: m, width: float64(width), uses: make([][]*factor, size), heard: make([]float64, values), gone: make([]bool, size),
		bits: make([]float64, size), widths: make([]float64, size), stale: make([]bool, size), queues: make([][]int32, width+1),
		marks: make([]int, size), indices: make([]int32, 1<<width), scratch: make([]float64, 1<<width), row: make([]float64, 1<<width),
	}
	for v := range int32(size) {
		if e.bits[v] = 1; e.size(v) > 2 {
			e.bits[v] = math.Ceil(8*Log(float64(e.size(v)))-rounding) / 8
		}
		e.uses[v] = e.lists.take(6)[:0]
		e.touch(v)
	}
	return e
}

func (e *eliminator) note(logs ...float64) {
	for _, log := range logs {
		if size := math.Abs(log); size > e.magnitude && size <= math.MaxFloat64 {
			e.magnitude = size
		}
	}
}

func (e *eliminator) touch(v int32) {
	if !e.stale[v] {
		e.stale[v], e.touched = true, append(e.touched, v)
	}
}

// neighbours lists v's in near, and returns the sum of their bits, or unknown once that is more than most.
func (e *eliminator) neighbours(v int32, most float64) (width float64) {
	e.mark++
	e.marks[v], e.near = e.mark, e.near[:0]
	uses := e.uses[v]
	for i := len(uses) - 1; i >= 0; i-- {
		f := uses[i]
		if f.dead {
			uses[i], uses = uses[len(uses)-1], uses[:len(uses)-1]
			e.uses[v] = uses
			continue
		}
		if float64(len(f.scope)-1) > most {
			return unknown
		}
		e.meter.Spend(2 + len(f.scope))
		for _, u := range f.scope {
			if e.marks[u] != e.mark {
				e.marks[u], e.near, width = e.mark, append(e.near, u), width+e.bits[u]
			}
		}
		if width > most {
			return unknown
		}
	}
	return width
}

// sumOutNarrow sums out a choice with the fewest neighbours, as long as those are within the width.
func (e *eliminator) sumOutNarrow() {
	for least := 0; ; {
		for _, v := range e.touched {
			if e.stale[v] = false; !e.gone[v] {
				if e.widths[v] = e.neighbours(v, e.width); e.widths[v] <= e.width {
					own := int(e.widths[v])
					e.queues[own], least = append(e.queues[own], v), min(least, own)
				}
			}
		}
		e.touched = e.touched[:0]
		for len(e.queues[least]) == 0 {
			if least++; least == len(e.queues) {
				return
			}
		}
		v := e.queues[least][0]
		if e.queues[least] = e.queues[least][1:]; !e.gone[v] && math.Floor(e.widths[v]) == float64(least) {
			e.sumOut(v)
		}
	}
}

// sumOut replaces v's factors by one table on its neighbours.
func (e *eliminator) sumOut(v int32) {
	e.neighbours(v, e.width)
	scope, entries := append(e.scopes.take(len(e.near))[:0], e.near...), 1
	for _, u := range scope {
		entries *= e.size(u)
	}
	factors, sum := append(e.lists.take(len(e.uses[v]))[:0], e.uses[v]...), e.scratch[:entries]
	for value, weight := range e.of(v, e.weights) {
		e.meter.Spend(20 + entries)
		row := e.row[:entries]
		for index := range row {
			row[index] = weight
		}
		for _, f := range factors {
			if f.table != nil {
				e.multiply(row, scope, f, f.table[value*e.stride(f.scope, v):])
			} else if f.fails[slices.Index(f.scope, v)]>>value&1 == 1 {
				e.punish(row, scope, f)
			}
		}
		if value == 0 {
			copy(sum, row)
			continue
		}
		for index, log := range row {
			sum[index] = addUp(sum[index], log)
		}
	}
	for _, f := range factors {
		e.remove(f)
	}
	e.gone[v], e.buckets = true, append(e.buckets, bucket{v, factors})
	e.addTable(scope, sum)
}

// multiply multiplies a table on a scope by f's, which is given from the summed choice's value on.
func (e *eliminator) multiply(row []float64, scope []int32, f *factor, table []float64) {
	e.meter.Spend(len(row)/2 + len(scope))
	e.indices[0] = 0
	known := 1
	for _, u := range scope {
		known = e.extend(known, e.stride(f.scope, u), ^uint64(0)>>(64-e.size(u)))
	}
	for index, at := range e.indices[:len(row)] {
		row[index] += table[at]
	}
}

// punish multiplies a table on a scope by a clause that the summed choice does not satisfy.
func (e *eliminator) punish(row []float64, scope []int32, f *factor) {
	e.indices[0] = 0
	known, stride := 1, 1
	for _, u := range scope {
		values := ^uint64(0) >> (64 - e.size(u))
		if position := slices.Index(f.scope, u); position >= 0 {
			values = f.fails[position]
		}
		known, stride = e.extend(known, stride, values), stride*e.size(u)
	}
	e.meter.Spend(known/2 + 2*len(scope))
	for _, index := range e.indices[:known] {
		row[index] += f.penalty
	}
}

// extend gives the first indices another digit, with each of a set of values, and returns how many there are then.
func (e *eliminator) extend(known, stride int, values uint64) int {
	count := bits.OnesCount64(values)
	for run := count - 1; run >= 0; run-- {
		value := bits.Len64(values) - 1
		into, offset := e.indices[run*known:][:known], int32(value*stride)
		if values &^= 1 << value; run == 0 && offset == 0 {
			break
		}
		for i, index := range e.indices[:known] {
			into[i] = index + offset
		}
	}
	return known * count
}

// busiest picks the choice to cut: one with many neighbours and a value that is nearly sure.
func (e *eliminator) busiest(left []int32) (busiest int32) {
	e.meter.Spend(8 * len(left))
	const sure = 8
	most := 0.0
	for _, v := range left {
		if e.widths[v] == unknown {
			e.widths[v] = e.neighbours(v, unknown)
		}
		if e.widths[v]*(1+float64(e.Lean*sure)) <= most {
			continue
		}
		_, lean := e.lean(v)
		if score := e.widths[v] * (1 + float64(e.Lean*min(lean, sure))) / (e.bits[v] * e.bits[v]); score > most {
			busiest, most = v, score
		}
	}
	return busiest
}
