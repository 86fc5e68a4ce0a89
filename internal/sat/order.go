package sat

const activityGrowth = 1 / 0.95

// order is a heap, by activity, of the variables that have been in a conflict since the last reset.
type order struct {
	activity []float64
	step     float64
	heap     []int32
	place    []int32 // by variable: its index in the heap plus one, or 0
	member   []bool
	members  []int32
}

func newOrder(numVars int) order {
	return order{activity: make([]float64, numVars), step: 1, place: make([]int32, numVars), member: make([]bool, numVars)}
}

func (o *order) reset() {
	for _, v := range o.members {
		o.member[v], o.place[v] = false, 0
	}
	o.members, o.heap = o.members[:0], o.heap[:0]
}

// bump raises the activity of an assigned variable.
func (o *order) bump(v int32) {
	o.activity[v] += o.step
	if !o.member[v] {
		o.member[v], o.members = true, append(o.members, v)
	}
	if o.place[v] > 0 {
		o.rise(v, o.place[v]-1)
	}
}

func (o *order) decay() {
	if o.step *= activityGrowth; o.step > 0x1p900 {
		for v := range o.activity {
			o.activity[v] *= 0x1p-900
		}
		o.step *= 0x1p-900
	}
}

// restore puts a variable that has lost its value back, if it belongs.
func (o *order) restore(v int32) {
	if o.member[v] && o.place[v] == 0 {
		o.heap = append(o.heap, v)
		o.rise(v, int32(len(o.heap)-1))
	}
}

func (o *order) rise(v, at int32) {
	for ; at > 0 && o.activity[o.heap[(at-1)/2]] < o.activity[v]; at = (at - 1) / 2 {
		o.put(o.heap[(at-1)/2], at)
	}
	o.put(v, at)
}

func (o *order) put(v, at int32) { o.heap[at], o.place[v] = v, at+1 }

// pop removes the most active variable.
func (o *order) pop() int32 {
	top, size := o.heap[0], int32(len(o.heap)-1)
	last, at := o.heap[size], int32(0)
	for child := int32(1); child < size; at, child = child, 2*child+1 {
		if child+1 < size && o.activity[o.heap[child+1]] > o.activity[o.heap[child]] {
			child++
		}
		if o.activity[o.heap[child]] <= o.activity[last] {
			break
		}
		o.put(o.heap[child], at)
	}
	o.put(last, at)
	o.heap, o.place[top] = o.heap[:size], 0
	return top
}
