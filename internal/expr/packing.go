package expr

import "github.com/evenly/evenly/internal/limit"

// Test says whether a value meets a condition.
type Test = func(value *Expr) *Expr

// Task takes up its height of a resource from its start, for its length.
type Task struct{ Start, Length, Height *Expr }

// PostCumulative demands that at every time the total height of the running tasks passes a test. At some times none is running.
func (c *Compiler) PostCumulative(tasks []Task, test Test) {
	c.demand(test(Constant(0)))
	for _, time := range c.timesOfChange(tasks) {
		heights := make([]*Expr, len(tasks))
		for i, task := range tasks {
			running := and(Compare(Le, task.Start, time), Compare(Lt, time, add(task.Start, task.Length)))
			if time == task.Start {
				running = within(task.Length, 1, Largest)
			}
			heights[i] = mul(running, task.Height)
		}
		c.Spend(stateWork * len(tasks))
		c.demand(test(add(heights...)))
	}
}

// timesOfChange covers every time at which the load can change. Fixed times need no helpers, so they are taken unless they are many.
func (c *Compiler) timesOfChange(tasks []Task) (moments []*Expr) {
	first, last, cells := int64(Largest), int64(-Largest), int64(1)
	for _, task := range tasks {
		end := add(task.Start, task.Length)
		first, last = min(first, task.Start.low), max(last, end.high)
		cells += min(task.Start.high-task.Start.low, limit.DomainSize) + stateWork
		moments = append(moments, task.Start, end)
	}
	if last-first > max(int64(8*c.Trial)/cells, int64(min(c.Trial, len(moments)))) {
		check(limit.Check("pairs in one constraint", int64(len(moments))*int64(len(tasks)), limit.ListItems))
		return moments
	}
	check(limit.Check("pairs in one constraint", max(last-first, 0)*int64(len(tasks)), limit.ListItems))
	moments = nil
	for time := first; time < last; time++ {
		moments = append(moments, Constant(time))
	}
	return moments
}

// Box has an origin and a length in each dimension.
type Box struct{ Origin, Lengths []*Expr }

// PostNoOverlap demands that, of any two boxes, one ends before the other begins in some dimension.
// If zeroIgnored, a box that has a length of 0 may be anywhere.
func (c *Compiler) PostNoOverlap(boxes []Box, zeroIgnored bool) {
	eachPair(boxes, func(a, b Box) {
		var ways []*Expr
		for k := range a.Origin {
			if zeroIgnored {
				ways = append(ways, within(a.Lengths[k], 0, 0), within(b.Lengths[k], 0, 0))
			}
			ways = append(ways, Compare(Le, add(a.Origin[k], a.Lengths[k]), b.Origin[k]), Compare(Le, add(b.Origin[k], b.Lengths[k]), a.Origin[k]))
		}
		c.demand(or(ways...))
	})
}

// PostBinPacking demands that the load of every bin in use passes a test. Each item is the number of a bin, and has a size.
func (c *Compiler) PostBinPacking(items, sizes []*Expr, test Test) {
	checkNumbers(items...)
	bins := c.candidates(items)
	check(limit.Check("pairs in one constraint", int64(len(bins))*int64(len(items)), limit.ListItems))
	for _, bin := range bins {
		passes := test(c.load(items, sizes, bin.low))
		if !test(Constant(0)).is(1) {
			passes = or(passes, not(or(Map(items, func(item *Expr) *Expr { return equal(item, bin) })...)))
		}
		c.demand(passes)
	}
}

// PostBinLoads demands that the load of bin first+i passes test i, be it empty or not. It lets an item be in some other bin.
func (c *Compiler) PostBinLoads(items, sizes []*Expr, first int64, tests []Test) {
	check(limit.Check("pairs in one constraint", int64(len(tests))*int64(len(items)), limit.ListItems))
	for i, test := range tests {
		c.demand(test(c.load(items, sizes, first+int64(i))))
	}
}

func (c *Compiler) load(items, sizes []*Expr, bin int64) *Expr {
	c.Spend(stateWork * len(items))
	terms := make([]*Expr, len(items))
	for i, item := range items {
		terms[i] = mul(within(item, bin, bin), sizes[i])
	}
	return add(terms...)
}
