// Package distinct samples without replacement: each row is drawn in proportion to its weight among those not yet seen.
//
// Skipping repeats does that, but it cannot tell when no row is left, and under skewed weights it may wait for ever.
// So whenever most draws are repeats, it tries to list the rows that are left, or else to compile the problem
// without those that it has seen. Each way gives the next row the same law, and the choice depends on the past alone,
// counted in draws and steps. So the law is exact, and a shorter run is the beginning of a longer one.
package distinct

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/listing"
	"github.com/evenly/evenly/internal/simplify"
)

// Source yields new blocks whose wanted lanes are the independent draws first to first+count-1 of a seed.
type Source func(ctx context.Context, seed coin.Seed, first, count uint64) iter.Seq2[*block.Block, error]

// Request says what to draw.
type Request struct {
	// Source draws Columns, which are distinct variables of Simple, none of them hidden.
	Source  Source
	Simple  *simplify.Result
	Columns []int32
	Seed    coin.Seed
	Count   int
	// Total is the number of rows, if that is known and all weigh the same. Otherwise it is 0.
	Total  int
	Memory int64 // in bytes; 0 for no limit

	// For tests.
	leastRound int
	noListing  bool
}

const (
	leastRound = 1024
	// A shortcut is tried after a round that took more draws than this for each new row.
	drawsBeforeListing   = 2
	drawsBeforeCompiling = 8
	// Up to fewRows of equal weight, drawing them all takes about a million draws, and no shortcut is worth trying.
	fewRows = 1 << 16
	// ownKeys and above name this package's seeds, apart from those that a source takes.
	ownKeys = 1 << 63
)

// errFinished ends the work when no more rows are wanted, or there are none.
var errFinished = errors.New("finished")

// Rows yields new blocks with a row in each wanted lane: Count of them, or all if there are fewer.
func Rows(ctx context.Context, request Request) iter.Seq2[*block.Block, error] {
	return func(yield func(*block.Block, error) bool) {
		s := &sampler{Request: request, layout: block.LayoutFor(&request.Simple.Problem.Variables, request.Columns), seen: map[row]struct{}{}, yield: yield}
		if s.Count = min(s.Count, cmp.Or(s.Total, s.mostRows())); s.Count > 0 {
			if err := s.run(ctx); !errors.Is(err, errFinished) {
				yield(nil, err)
			}
		}
	}
}

type sampler struct {
	Request
	layout block.Layout
	seen   map[row]struct{}
	reader rowReader
	drawn  uint64
	yield  func(*block.Block, error) bool
}

// mostRows is the number of rows if there were no constraints, or math.MaxInt if that is less.
func (s *sampler) mostRows() int {
	rows := 1
	for _, v := range s.Columns {
		values := 0
		for _, probability := range s.Simple.Problem.Domain(v).Prob {
			if probability > 0 {
				values++
			}
		}
		if _, fixed := s.Simple.Fixed(v); fixed {
			continue
		} else if rows > math.MaxInt/values {
			return math.MaxInt
		}
		rows *= values
	}
	return rows
}

// run draws in rounds. If both shortcuts fail, the next round is longer, which earns them more steps.
func (s *sampler) run(ctx context.Context) error {
	source, seed, size := s.Source, s.Seed, 0
	for round := uint64(0); ; round++ {
		before := len(s.seen)
		size = max(size, 2*before, cmp.Or(s.leastRound, leastRound))
		if err := s.skipRepeats(ctx, source, seed, size); err != nil {
			return err
		}
		fresh, own := len(s.seen)-before, s.Seed.Child(ownKeys+round)
		if fresh*drawsBeforeListing >= size || s.Total > 0 && s.Total <= fewRows {
			continue
		} else if err := s.listTheRest(ctx, own.Child(0)); !listing.TooHard(err) {
			return err
		} else if fresh*drawsBeforeCompiling >= size {
			continue
		}
		switch rest, err := s.compileTheRest(ctx); {
		case err == nil:
			source, seed, size = rest, own.Child(1), 0
		case listing.TooHard(err):
			size *= 2
		default:
			return err
		}
	}
}

// skipRepeats makes that many draws. Until some repeat, it makes no more than are still wanted.
func (s *sampler) skipRepeats(ctx context.Context, source Source, seed coin.Seed, draws int) error {
	for draws > 0 {
		count := min(draws, max(s.Count-len(s.seen), int(s.drawn)-len(s.seen)))
		for b, err := range source(ctx, seed, s.drawn, uint64(count)) {
			if err == nil {
				err = s.emit(b)
			}
			if err != nil {
				return err
			}
		}
		s.drawn, draws = s.drawn+uint64(count), draws-count
	}
	return nil
}

// emit yields the new rows of a block.
func (s *sampler) emit(b *block.Block) error {
	var fresh uint64
	for lane, bytes := range s.reader.rows(b, s.layout.NumPlanes()) {
		if _, repeat := s.seen[row(bytes)]; !repeat && len(s.seen) < s.Count {
			s.seen[row(bytes)], fresh = struct{}{}, fresh|1<<lane
		}
	}
	if b.Wanted = fresh; fresh != 0 && !s.yield(b, nil) || len(s.seen) == s.Count {
		return errFinished
	}
	return s.checkMemory(len(s.seen))
}

func (s *sampler) checkMemory(rows int) error {
	const overhead = 48 // of an entry in a map
	if s.Memory > 0 && int64(rows)*int64(overhead+s.layout.NumPlanes()/8) > s.Memory {
		return fmt.Errorf("%w: to keep samples distinct, %d must be held at once", engine.ErrMemory, rows)
	}
	return nil
}

// steps is the budget of a shortcut: a few times the work of the draws so far, and enough for any small problem.
func (s *sampler) steps() int64 {
	perDraw := float64(500 + 4*s.layout.NumPlanes())
	return int64(min(1<<24+perDraw*float64(s.drawn), 1<<55))
}

// parts lists those that have a column. The others have no bearing on a row's law.
func (s *sampler) parts() (parts []int32) {
	for _, v := range s.Columns {
		if part := s.Simple.PartOf(v); part != simplify.Loose {
			parts = append(parts, part)
		}
	}
	slices.Sort(parts)
	return slices.Compact(parts)
}
