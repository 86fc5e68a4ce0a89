package samples

import (
	"io"
	"iter"
	"time"

	"github.com/evenly/evenly/internal/block"
)

// flushAfter keeps rows that are slow to find from waiting for a full buffer.
const flushAfter = 50 * time.Millisecond

// Stream writes the wanted lanes of blocks that can only be made one after another, and returns how many it wrote.
// Each call of w.Write gets whole samples. An error before the first block leaves out the header too.
func Stream(w io.Writer, e *Encoder, header bool, blocks iter.Seq2[*block.Block, error]) (written int, _ error) {
	s := &scribe{output: &output{Encoder: e}}
	if header {
		s.text = append(s.text, e.header...)
	}
	var flushed time.Time
	flush := func() error {
		if len(s.text) > 0 {
			if _, err := w.Write(s.text); err != nil {
				return err
			}
		}
		written, s.text, s.pending, flushed = written+int(s.pending), s.text[:0], 0, time.Now()
		return nil
	}
	for b, err := range blocks {
		if err != nil {
			return written, err
		}
		s.rows.Load(b)
		for lane := range block.EachLane(b.Wanted) {
			if s.encode(lane); len(s.text) >= flushBytes {
				if err := flush(); err != nil {
					return written, err
				}
			}
		}
		if time.Since(flushed) >= flushAfter {
			if err := flush(); err != nil {
				return written, err
			}
		}
	}
	err := flush()
	return written, err
}
