// Package progress shows a bar on a terminal once work has turned out to be long.
package progress

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	delay    = 500 * time.Millisecond // quicker work shows nothing
	interval = 100 * time.Millisecond
	dwell    = time.Second // the least time that one search is named before another
	// Unknown is the fraction of a stage whose length is not known.
	Unknown = -1
)

// Bar follows the stages of a run, whether or not it is visible. It is safe for concurrent use.
type Bar struct {
	terminal *os.File
	now      func() time.Time
	started  time.Time

	mu      sync.Mutex
	latest  state
	poll    func() float64 // if set, it stands for the latest fraction
	shown   state
	shownAt time.Time // when its stage first showed
	drawn   bool
	closed  bool
}

// New returns a bar that is visible if that is wanted and out is a terminal that can redraw a line.
func New(out *os.File, wanted bool) *Bar {
	b := &Bar{terminal: out, now: time.Now, started: time.Now(), latest: state{stage: "starting", fraction: Unknown}}
	if wanted && redraws(out) {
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
	if stage != b.latest.stage || fraction < b.latest.fraction || b.latest.fraction < 0 {
		b.latest = state{stage: stage, began: b.now(), first: fraction}
	}
	b.latest.fraction, b.poll = fraction, nil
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
	return b.latest.stage
}

// Above lets write put whole lines on the terminal. The bar then returns below them.
func (b *Bar) Above(write func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.drawn {
		b.drawn = false
		overwrite(b.terminal, "")
	}
	write()
}

// Close removes the bar for good.
func (b *Bar) Close() { b.Above(func() { b.closed = true }) }

// draw reports whether the bar is still open.
func (b *Bar) draw() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return false
	}
	const echo = len("^C") // which must not wrap, or the line could not be erased
	overwrite(b.terminal, b.line(room(b.terminal)-echo))
	b.drawn = true
	return true
}

// Relay hands the bar's line to another program, as often as a terminal would get it, until the process ends.
func (b *Bar) Relay(columns int, send func(line string)) {
	for time.Sleep(delay); ; time.Sleep(interval) {
		b.mu.Lock()
		line := b.line(columns)
		b.mu.Unlock()
		send(line)
	}
}

// line is what to show now.
func (b *Bar) line(columns int) string {
	if b.poll != nil {
		b.latest.fraction = b.poll()
	}
	now := b.now()
	// Engines take turns many times a second, too fast to read.
	if b.latest.stage == b.shown.stage {
		b.shown = b.latest
	} else if !b.latest.searching() || !b.shown.searching() || now.Sub(b.shownAt) >= dwell {
		b.shown, b.shownAt = b.latest, now
	}
	return b.shown.line(now, b.started, columns)
}

// EraseEcho blanks the line of a terminal on which it has echoed a key such as Ctrl-C.
func EraseEcho(out *os.File) {
	if redraws(out) {
		overwrite(out, "")
	}
}

func redraws(out *os.File) bool { return term.IsTerminal(int(out.Fd())) && os.Getenv("TERM") != "dumb" }

// room leaves out the last column, since writing there wraps on some terminals.
func room(terminal *os.File) int {
	columns, _, _ := term.GetSize(int(terminal.Fd()))
	return cmp.Or(columns, 80) - 1
}

// overwrite replaces the whole line, with blanks and no escape codes, which older Windows consoles would print.
func overwrite(terminal *os.File, line string) {
	_, _ = fmt.Fprintf(terminal, "\r%-*s\r%s", room(terminal), line, line) // it has nowhere to report its own failure
}
