// Package readback reads files of samples: every format that evenly writes, and those of other samplers.
package readback

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
)

// Reader streams the samples of a file. The first says which variables they give, and all must give the same.
// What is wrong with the file is reported as an *input.Error.
type Reader struct {
	sample
	parse parser
	// waiting says that the sample has been parsed and not yet handed out.
	waiting bool
}

// parser reads the next sample, and returns io.EOF if there is none.
type parser func(*sample) error

// Open tells the format from the content, and reads the first sample. The name is for messages.
func Open(ctx context.Context, r io.Reader, name string, p *csp.Problem) (*Reader, error) {
	src, err := input.OpenBytes(ctx, r, name)
	if err != nil {
		return nil, err
	}
	reader := &Reader{sample: newSample(src, p)}
	if reader.parse, err = reader.detect(); err == nil {
		err = reader.next()
	}
	if failure := src.Err(); failure != nil {
		err = failure // Whatever else seems wrong follows from it.
	} else if errors.Is(err, io.EOF) {
		err = src.ErrorAt(0, "there are no samples in this file")
	}
	if err != nil {
		src.Close()
		return nil, err
	}
	return reader, nil
}

// Close frees the decompressor. It does not close the reader given to Open.
func (r *Reader) Close() { r.src.Close() }

// Progress is about how many bytes have been read, and how many there are: 0 if that is unknown.
func (r *Reader) Progress() (done, total int64) { return r.src.Progress() }

// Has says that the samples give v a value.
func (r *Reader) Has(v int32) bool { return r.givenIn[v] > 0 }

// CheckNotSmaller refuses samples that stop short of the last shown variable, as a smaller problem's do:
// in a sparse problem they would pass as parts of solutions. A handful of variables is more likely a selection.
func (r *Reader) CheckNotSmaller() error {
	const handful = 16
	if r.widthChecked || r.width <= handful || slices.Contains(r.givenIn[:r.width], 0) {
		return nil
	}
	for v := r.width; v < len(r.values); v++ {
		if r.problem.Role(int32(v)) == csp.Shown {
			return r.errorf("the samples give only the first %d of the problem's %d variables: %s If the rest are left out on purpose, pass --partial",
				r.width, len(r.values), otherProblem)
		}
	}
	return nil
}

// Read fills the lowest lanes of a block with the problem's layout, and sets Wanted to them.
// It notes each lane's line, or 0 in a file without lines. Once no sample is left it returns io.EOF.
func (r *Reader) Read(b *block.Block, lines *[block.Lanes]int) error {
	clear(b.Planes)
	b.Wanted = 0
	for lane := range block.Lanes {
		if err := r.next(); err == io.EOF && lane > 0 { //nolint:errorlint // A wrapped EOF is a damaged file.
			break
		} else if err != nil {
			return err
		}
		if b.OnePlaneEach() {
			for v, value := range r.values {
				b.Planes[v] |= uint64(value) << lane
			}
		} else {
			for v, value := range r.values {
				b.Set(int32(v), lane, value)
			}
		}
		b.Wanted, lines[lane], r.waiting = b.Wanted|1<<lane, r.line, false
	}
	return nil
}

func (r *Reader) next() error {
	if r.waiting {
		return nil
	}
	r.number, r.given = r.number+1, 0
	err := r.parse(&r.sample)
	if failure := r.src.Err(); failure != nil {
		return failure
	}
	if err == nil {
		err = r.checkWhole()
	}
	r.waiting = err == nil
	return err
}
