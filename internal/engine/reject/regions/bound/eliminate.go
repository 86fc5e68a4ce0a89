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
	mode  mode

	uses      [][]*factor // by choice; some are dead
	heard     []float64   // by value: the sum of its messages
	believing bool        // new factors send messages
	gone      []bool

	// lost is more than rounding has taken from Log, or added to it.
	lost float64
	// work is the steps that a dry run has saved.
	work float64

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

// mode says how tables are made.
type mode int

const (
	rough   mode = iota // sums err upward, and a table loses the choices that it does not depend on
	precise             // they lose only to rounding, and it keeps its scope
	dry                 // it has that scope, but no entries
)

func newEliminator(choices []choice, style Style, mode mode, m *meter.Meter) *eliminator {
	tabulate()
	width := style.Width
	size, values := len(choices), 0
	for _, c := range choices {
		values += c.size()
	}
	e := &eliminator{
		Relaxation: &Relaxation{choices: choices, weights: make([]float64, values), buckets: make([]bucket, 0, size)},
		Style:      style, meter: m, mode: mode, width: float64(width), uses: make([][]*factor, size), heard: make([]float64, values), gone: make([]bool, size),
		bits: make([]float64, size), widths: make([]float64, size), stale: make([]bool, size), queues: make([][]int32, width+1),
		marks: make([]int, size),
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

// rounded allows for some operations on each of these numbers. A term of a sum counts only down to 2^-1024 of it.
func (e *eliminator) rounded(operations int, logs ...float64) {
	largest := 0.0
	for _, log := range logs {
		if size := math.Abs(log); size > largest && size <= math.MaxFloat64 {
			largest = size
		}
	}
	e.lost += float64(0x1p-52 * float64(operations) * (largest + 1024))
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

// preciseSteps is what a precise sum takes.
const preciseSteps = 12

// sumOut replaces v's factors by one table on its neighbours.
func (e *eliminator) sumOut(v int32) {
	e.neighbours(v, e.width)
	b := bucket{v, append(e.scopes.take(len(e.near))[:0], e.near...), append(e.lists.take(len(e.uses[v]))[:0], e.uses[v]...)}
	for _, f := range b.factors {
		e.remove(f)
	}
	e.gone[v], e.buckets = true, append(e.buckets, b)
	entries := e.entries(b.scope)
	if e.mode == dry {
		if e.work += float64(entries * e.size(v) * (preciseSteps + len(b.factors))); len(b.scope) > 1 {
			e.add(factor{scope: b.scope})
		}
		return
	}
	if entries > len(e.row) {
		e.indices, e.scratch, e.row = make([]int32, 2*entries), make([]float64, 2*entries), make([]float64, 2*entries)
	}
	sum, row := e.scratch[:entries], e.row[:entries]
	e.fill(sum, b, 0)
	for value := 1; value < e.size(v); value++ {
		if e.fill(row, b, value); e.mode == precise {
			e.meter.Spend(preciseSteps * entries)
			for index, log := range row {
				sum[index] = Add(sum[index], log)
			}
			continue
		}
		for index, log := range row {
			sum[index] = addUp(sum[index], log)
		}
	}
	e.rounded(len(b.factors), e.of(v, e.weights)...)
	e.rounded(len(b.factors)+e.size(v), sum...)
	e.addTable(b.scope, sum)
}

func (e *eliminator) entries(scope []int32) int {
	entries := 1
	for _, u := range scope {
		entries *= e.size(u)
	}
	return entries
}

// fill makes a table on a bucket's scope: the product of its factors and its choice's weight, at one value of that choice.
func (e *eliminator) fill(row []float64, b bucket, value int) {
	e.meter.Spend(20 + len(row))
	weight := e.of(b.v, e.weights)[value]
	for index := range row {
		row[index] = weight
	}
	for _, f := range b.factors {
		if f.table != nil {
			table := f.table[value*e.stride(f.scope, b.v):]
			for index, at := range e.places(b.scope, f.scope) {
				row[index] += table[at]
			}
		} else if f.fails[slices.Index(f.scope, b.v)]>>value&1 == 1 {
			e.punish(row, b.scope, f)
		}
	}
}

// places maps each index of a table on a scope to that of a table on another, whose other choices are 0.
// It is good until the next call.
func (e *eliminator) places(scope, other []int32) []int32 {
	e.indices[0] = 0
	known := 1
	for _, u := range scope {
		known = e.extend(known, e.stride(other, u), ^uint64(0)>>(64-e.size(u)))
	}
	e.meter.Spend(known/2 + len(scope))
	return e.indices[:known]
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
