package samples

import (
	"context"
	"io"
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/parallel"
)

// Filler draws the wanted lanes of the block with the first index. The others are the next few that it will be asked for.
// The block has the layout of the encoder's columns.
type Filler = func(ctx context.Context, indices []uint64, b *block.Block) error

// Job is a range of samples to write.
type Job struct {
	First, Count uint64
	Header       bool
	Threads      int
	// Spare is about the most bytes that a goroutine may take for text that waits for its turn, or 0 for no limit.
	Spare int64
	// NewFiller is called once by each goroutine.
	NewFiller func() Filler
	// Progress, if set, is told how many samples have been written so far. Calls do not overlap.
	Progress func(written uint64)
}

const (
	// flushBytes keeps the text in the cache between formatting and writing.
	flushBytes = 256 << 10
	// aheadBytes is how much a goroutine formats before it waits for its turn.
	aheadBytes = 8 << 20
	// maxBlocksPerTask bounds the wait for the first line when lines are short but slow to draw.
	maxBlocksPerTask = 16
)

// Write draws and writes a job's samples in order, giving whole blocks to goroutines. Memory does not grow with the count.
// Each call of w.Write gets whole samples, so output that is cut short does not end in half of one.
func Write(ctx context.Context, w io.Writer, e *Encoder, job Job) error {
	if job.Count == 0 {
		if job.Header && len(e.header) > 0 {
			_, err := w.Write(e.header)
			return err
		}
		return nil
	}
	firstBlock, endBlock := job.First/block.Lanes, (job.First+job.Count-1)/block.Lanes+1
	blocks, threads := endBlock-firstBlock, uint64(max(job.Threads, 1))
	perTask := max(1, min(uint64(flushBytes/(block.Lanes*(e.line.longest()+1))), blocks/(4*threads), maxBlocksPerTask))
	out := &output{Writer: w, Encoder: e, Job: job, firstBlock: firstBlock, endBlock: endBlock, perTask: perTask}
	out.scribes = min(threads, (blocks+perTask-1)/perTask)
	// Tasks are written in order in any case, so dealing them out in turn loses nothing, and each scribe knows its next.
	return parallel.Each(ctx, int(out.scribes), int(out.scribes), func() parallel.Task {
		return func(ctx context.Context, number int) (err error) {
			s := &scribe{output: out, fill: job.NewFiller(), block: block.New(e.layout)}
			for task := uint64(number); firstBlock+task*perTask < endBlock && err == nil; task += out.scribes {
				first := firstBlock + task*perTask
				err = s.writeBlocks(ctx, int(task), first, min(first+perTask, endBlock))
			}
			return err
		}
	})
}

// upcoming lists a scribe's next few blocks, from this one on.
func (o *output) upcoming(indices []uint64, index uint64) []uint64 {
	const few = 4
	for index < o.endBlock && len(indices) < few {
		indices = append(indices, index)
		if index++; (index-o.firstBlock)%o.perTask == 0 {
			index += (o.scribes - 1) * o.perTask
		}
	}
	return indices
}

// output is shared by the goroutines, and used only by the one whose turn it is.
type output struct {
	io.Writer
	*Encoder
	Job
	firstBlock, endBlock, perTask, scribes uint64

	turns   parallel.Turns
	written uint64
}

// scribe is one goroutine's scratch.
type scribe struct {
	*output
	fill    Filler
	indices []uint64
	block   *block.Block
	rows    block.Rows
	text    []byte
	pending uint64 // samples in text
}

func (s *scribe) writeBlocks(ctx context.Context, task int, first, end uint64) error {
	flushAt := flushBytes
	if s.Threads > 1 {
		flushAt = aheadBytes
	}
	if s.Spare > 0 { // growing the text leaves twice its size as garbage
		flushAt = int(max(min(int64(flushAt), s.Spare/3), flushBytes))
	}
	if task == 0 && s.Header {
		s.text = append(s.text, s.header...)
	}
	for index := first; index < end; index++ {
		s.block.Wanted = block.LanesInRange(index, s.First, s.Count)
		s.indices = s.upcoming(s.indices[:0], index)
		if err := s.fill(ctx, s.indices, s.block); err != nil {
			return err
		}
		s.rows.Load(s.block)
		for lanes := s.block.Wanted; lanes != 0; lanes &= lanes - 1 {
			if len(s.text) >= flushAt {
				if err := s.flush(ctx, task); err != nil {
					return err
				}
				flushAt = flushBytes
			}
			s.encode(bits.TrailingZeros64(lanes))
		}
	}
	if err := s.flush(ctx, task); err != nil {
		return err
	}
	s.turns.Done()
	return nil
}

func (s *scribe) encode(lane int) {
	length, room := len(s.text), s.line.longest()+overrun
	s.text = hugepage.Grow(s.text, room)
	s.text = s.text[:length+s.line.encode(s.text[length:length+room], s.rows.Row(lane))]
	s.pending++
}

func (s *scribe) flush(ctx context.Context, task int) error {
	if err := s.turns.Wait(ctx, task); err != nil {
		return err
	}
	if _, err := s.Write(s.text); err != nil {
		return err
	}
	s.written += s.pending
	if s.text, s.pending = s.text[:0], 0; s.Progress != nil {
		s.Progress(s.written)
	}
	return nil
}
