// Package progress shows a bar on a terminal once work has turned out to be long.
package progress

import (
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	delay    = 500 * time.Millisecond // quicker work shows nothing
	interval = 100 * time.Millisecond
	steps    = 1000
	// Unknown is the fraction of a stage whose length is not known.
	Unknown = -1
)

// Bar follows the stages of a run, whether or not it is visible. It is safe for concurrent use.
type Bar struct {
	terminal *os.File

	mu       sync.Mutex
	stage    string
	fraction float64
	poll     func() float64 // if set, it stands for fraction
	drawn    *progressbar.ProgressBar
	spinning bool // drawn is a spinner, as long as nothing is known to be done
	closed   bool
}

// New returns a bar that is visible if that is wanted and out is a terminal that can redraw a line.
func New(out *os.File, wanted bool) *Bar {
	b := &Bar{terminal: out, stage: "starting", fraction: Unknown}
	if wanted && term.IsTerminal(int(out.Fd())) && os.Getenv("TERM") != "dumb" {
		go func() {
			for time.Sleep(delay); b.draw(); {
				time.Sleep(interval)
			}
		}()
	}
	return b
}

// Set records the stage, a word such as "sampling", and the fraction of it that is done.
func (b *Bar) Set(stage string, fraction float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if stage != b.stage || fraction < b.fraction {
		b.erase()
	}
	b.stage, b.fraction, b.poll = stage, fraction, nil
}

// Follow starts a stage that is as far along as a file has been read.
func (b *Bar) Follow(stage string, file *os.File) {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		b.Set(stage, Unknown)
		return
	}
	b.Set(stage, 0)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.poll = func() float64 {
		offset, err := file.Seek(0, io.SeekCurrent)
		if err != nil {
			return 1 // it has been closed
		}
		return float64(offset) / float64(info.Size())
	}
}

// Stage returns the latest stage.
func (b *Bar) Stage() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.stage
}

// Above lets write put whole lines on the terminal. The bar then returns below them.
func (b *Bar) Above(write func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.erase()
	write()
}

// Close removes the bar for good.
func (b *Bar) Close() { b.Above(func() { b.closed = true }) }

func (b *Bar) erase() {
	if b.drawn != nil {
		_ = b.drawn.Clear() // a terminal has nowhere to report its own failure
		b.drawn = nil
	}
}

// draw reports whether the bar is still open.
func (b *Bar) draw() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return false
	}
	if b.poll != nil {
		b.fraction = b.poll()
	}
	done := min(int(b.fraction*steps), steps-1) // a full bar would stop drawing
	if spin := done <= 0; b.drawn == nil || spin != b.spinning {
		b.erase()
		b.spinning = spin
		b.drawn = b.start()
	}
	if !b.spinning {
		_ = b.drawn.Set(done)
	}
	_ = b.drawn.RenderBlank() // Set draws only when the percentage changes, and the clock must move on
	return true
}

// uneven tells a search, whose share done says little about the time left.
func uneven(stage string) bool {
	return strings.HasPrefix(stage, "compiling") || strings.HasPrefix(stage, "bracketing")
}

func (b *Bar) start() *progressbar.ProgressBar {
	length := steps
	if b.spinning {
		length = -1
	}
	const besideBar = 50 // columns for the stage, the percentage and the times
	columns, _, _ := term.GetSize(int(b.terminal.Fd()))
	return progressbar.NewOptions(length,
		progressbar.OptionSetWriter(b.terminal),
		progressbar.OptionSetDescription(b.stage),
		progressbar.OptionSetWidth(min(max(columns-besideBar, 5), 40)),
		progressbar.OptionSetPredictTime(!uneven(b.stage)),
		progressbar.OptionSetElapsedTime(true),
		progressbar.OptionSetSpinnerChangeInterval(0), // or it would draw from a goroutine of its own
	)
}
