// Package listing visits every row of a problem once: every assignment of some variables that a solution has.
//
// It searches, and compiles nothing. So memory does not grow with the number of rows, and the first come as soon as
// a SAT solver finds a solution, however far out of reach their count is.
package listing

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/simplify"
)

// Request says what to list. The order of the rows depends on the problem, Parts and the set of Columns alone.
type Request struct {
	// Columns are distinct variables, none of them hidden.
	Columns []int32
	// Parts must have those of the columns. The others are taken to have a solution.
	Parts []int32
	// Limit is the most rows to list.
	Limit int
	// Steps and Memory are as for meter.New.
	Steps, Memory int64
	// UntilFirst lifts the limit on steps once there is a row.
	UntilFirst bool
}

// Rows yields new blocks with the columns' layout, and a row in each wanted lane. No row has a value of weight 0.
func Rows(ctx context.Context, simple *simplify.Result, request Request) iter.Seq2[*block.Block, error] {
	return func(yield func(*block.Block, error) bool) {
		l, err := newLister(ctx, simple, request)
		for left := request.Limit; err == nil && left > 0 && !l.done; left -= block.Lanes {
			var b *block.Block
			if b, err = l.fill(min(left, block.Lanes)); err == nil && b.Wanted != 0 && !yield(b, nil) {
				return
			}
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

// TooHard says that work ended for want of steps, or at a constraint that is too large to turn into clauses.
func TooHard(err error) bool {
	_, tooLarge := errors.AsType[*limit.Error](err)
	return tooLarge || errors.Is(err, engine.ErrBudget)
}

// lister runs the variables in no constraint through all their values, like an odometer, for each row of the search.
type lister struct {
	search *search
	wheels []wheel
	// latest has the present row in its last lane: a change is made to its own lane and all that follow.
	latest        *block.Block
	meter         *meter.Meter
	started, done bool
}

// wheel is a column in no constraint.
type wheel struct {
	column, value int32
	domain        *csp.Domain
}

// turn moves on to the next possible value, and says whether that took it round to the first.
func (w *wheel) turn() (round bool) {
	for {
		if w.value++; int(w.value) == w.domain.Size() {
			w.value, round = 0, true
		}
		if w.domain.Prob[w.value] > 0 {
			return round
		}
	}
}

func newLister(ctx context.Context, simple *simplify.Result, request Request) (_ *lister, err error) {
	defer abort.Recover(&err)
	piece, err := simple.Extract(ctx, request.Parts)
	if err != nil {
		return nil, err
	}
	domain := func(column int32) *csp.Domain { return simple.Problem.Domain(request.Columns[column]) }
	l := &lister{latest: block.New(block.NewLayout(len(request.Columns), domain)), meter: meter.New(ctx, request.Steps, request.Memory)}
	columnOf := csp.NoPins(simple.Problem.NumVars())
	for column, v := range request.Columns {
		columnOf[v] = int32(column)
	}
	for v, column := range slices.Backward(columnOf) {
		if column == csp.Free {
			continue
		}
		if value, fixed := simple.Fixed(int32(v)); fixed {
			l.latest.SetLanes(column, allLanes, value)
		} else if simple.PartOf(int32(v)) == simplify.Loose {
			w := wheel{column, -1, domain(column)}
			w.turn()
			l.latest.SetLanes(column, allLanes, w.value)
			l.wheels = append(l.wheels, w)
		}
	}
	var searched []place
	for index, v := range piece.Vars {
		if columnOf[v] != csp.Free {
			searched = append(searched, place{int32(index), columnOf[v]})
		}
	}
	l.search = newSearch(piece.Problem, searched, l.meter)
	if l.done = !l.search.first(); request.UntilFirst {
		*l.meter = *meter.New(ctx, 0, request.Memory)
	}
	return l, nil
}

const allLanes = ^uint64(0)

// fill returns a block with up to that many more rows.
func (l *lister) fill(rows int) (_ *block.Block, err error) {
	defer abort.Recover(&err)
	l.meter.Spend(rows + len(l.latest.Planes))
	spreadLastLane(l.latest.Planes)
	spreadLastLane(l.search.words)
	b := block.New(l.latest.Layout)
	b.Wanted = 0
	for lane := range rows {
		if l.done = !l.advance(allLanes << lane); l.done {
			break
		}
		b.Wanted |= 1 << lane
	}
	copy(b.Planes, l.latest.Planes)
	l.search.decode(b)
	return b, nil
}

// advance puts the next row into some lanes, if there is one.
func (l *lister) advance(lanes uint64) bool {
	if !l.started {
		l.started = true
		return true
	}
	for i := range l.wheels {
		w := &l.wheels[i]
		round := w.turn()
		if l.latest.SetLanes(w.column, lanes, w.value); !round {
			return true
		}
	}
	return l.search.next(lanes)
}

func spreadLastLane(words []uint64) {
	for i, word := range words {
		words[i] = uint64(int64(word) >> (block.Lanes - 1))
	}
}
