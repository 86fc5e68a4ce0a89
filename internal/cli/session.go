package cli

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/evenly/evenly/internal/cli/memory"
	"github.com/evenly/evenly/internal/cli/output"
	"github.com/evenly/evenly/internal/cli/progress"
)

// runFlags are the flags of every command.
type runFlags struct {
	Output  string      `group:"run" short:"o" aliases:"sampleout,samplefile" placeholder:"FILE" help:"Write the results here. The file is replaced only once they are complete."`
	Seed    *uint64     `group:"run" placeholder:"N" help:"The same seed gives the same results. Default: one is chosen and reported."`
	Threads int         `group:"run" placeholder:"N" help:"How many cores to use; the results do not depend on it. Default: all."`
	Timeout duration    `group:"run" placeholder:"TIME" help:"Give up after this long, such as 30s or 5m."`
	Memory  memory.Size `group:"run" placeholder:"SIZE" help:"Give up rather than use more, such as 500MB or 2G. Default: three quarters of what is available."`
	Quiet   bool        `group:"run" short:"q" help:"Show no progress bar and no closing line."`

	gaveEpsilon bool
}

func (f *runFlags) flags() *runFlags { return f }

// session is one run of a command, with everything that must be tidied up when it is cut short.
type session struct {
	*runFlags
	ctx    context.Context
	stderr *os.File
	bar    *progress.Bar
	seed   uint64

	mu        sync.Mutex
	sinks     []output.Sink
	abandoned bool
	cutShort  bool     // an abandoned output ends within a record
	summary   []string // the clauses of the closing line
}

const (
	// explanationTime is how long the library gets, after a limit is reached, to say which part was too hard.
	explanationTime = 500 * time.Millisecond
	// mostThreads is above any machine's cores. Each thread has scratch space, so a slip such as --threads 1e9 would be costly.
	mostThreads = 4096
)

// supervise runs a command until it ends or is stopped. It never waits long for a stopped one,
// which may be stuck in a system call such as reading from a stalled pipe.
func supervise(c command, stderr *os.File, started time.Time) error {
	ctx, stop := context.WithCancelCause(context.Background())
	defer stop(nil)
	if timeout := time.Duration(c.flags().Timeout); timeout > 0 {
		var release context.CancelFunc
		ctx, release = context.WithDeadlineCause(ctx, started.Add(timeout), outOfTime(timeout))
		defer release()
	}
	s := &session{runFlags: c.flags(), ctx: ctx, stderr: stderr, bar: progress.New(stderr, !c.flags().Quiet)}
	if s.seed = rand.Uint64N(1e15); s.Seed != nil { // a chosen seed is short enough for a spreadsheet to keep
		s.seed = *s.Seed
	}
	if s.Threads > mostThreads {
		return usageErrorf("--threads: expected at most %d", mostThreads)
	}
	s.enforceLimits(stop)
	signals := make(chan os.Signal, 1)
	notifyOfStops(signals)

	done := make(chan error, 1)
	go func() {
		defer func() {
			if caught := recover(); caught != nil {
				done <- internalError(fmt.Sprint(caught))
			}
		}()
		done <- c.run(s)
	}()

	var err error
	select {
	case err = <-done:
		err = s.blameLimit(err)
	case received := <-signals:
		err = &interruption{received}
		stop(err)
	case <-ctx.Done():
		s.abandon()
		select {
		case err = <-done:
			err = s.blameLimit(err)
		case <-time.After(explanationTime):
			err = s.blameLimit(ctx.Err())
		}
	}
	s.abandon()
	s.bar.Close()
	if s.cutShort && !output.ReaderLeft(err) {
		say(stderr, "evenly: warning: the output ends in a sample or line that is cut short")
	}
	s.close(started)
	return err
}

func (s *session) enforceLimits(stop context.CancelCauseFunc) {
	if s.Memory == 0 {
		s.Memory = memory.Default()
	}
	const tinyRun = 2 * time.Millisecond // it is over before it could use much, and the watching would add a tenth to it
	time.AfterFunc(tinyRun, func() {
		if s.Threads > 0 && s.Threads < runtime.GOMAXPROCS(0) {
			runtime.GOMAXPROCS(s.Threads) // so that the garbage collector keeps to them too
		}
		memory.Watch(s.ctx, s.Memory, func() { stop(outOfMemory(s.Memory)) })
	})
}

// open returns a sink that the session abandons unless it is committed.
func (s *session) open(path string, recordSize int) (output.Sink, error) {
	sink, err := output.Open(path, os.Stdout, recordSize)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.abandoned {
		sink.Abandon()
		return nil, context.Canceled
	}
	if output.OnTerminal(sink) {
		sink = terminalSink{sink, s.bar}
	}
	s.sinks = append(s.sinks, sink)
	return sink, nil
}

// terminalSink is on the terminal, where the progress bar must make way, and where
// the control characters that a CSV file keeps in its names must not act.
type terminalSink struct {
	output.Sink
	bar *progress.Bar
}

func (t terminalSink) Write(p []byte) (int, error) {
	t.bar.Close()
	if _, err := io.WriteString(t.Sink, harmless(string(p))); err != nil {
		return 0, err
	}
	return len(p), nil
}

// abandon ends every uncommitted output.
func (s *session) abandon() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.abandoned = true
	for _, sink := range s.sinks {
		s.cutShort = !sink.Abandon() || s.cutShort
	}
	s.sinks = nil
}

// warn prints a message that is not an error.
func (s *session) warn(message string) { s.bar.Above(func() { say(s.stderr, message) }) }

// finish commits the outputs in order, and sets the clauses of the closing line.
func (s *session) finish(summary ...string) error {
	s.mu.Lock()
	sinks, abandoned := s.sinks, s.abandoned
	s.mu.Unlock()
	if abandoned {
		return context.Canceled
	}
	for _, sink := range sinks {
		if err := sink.Commit(); err != nil {
			return err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.summary = summary
	return nil
}

func (s *session) seedClause() string { return fmt.Sprintf("seed %d", s.seed) }

// close prints the closing line of a finished run.
func (s *session) close(started time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.summary != nil && !s.Quiet {
		say(s.stderr, fmt.Sprintf("evenly: %s; %.2f s", strings.Join(s.summary, "; "), time.Since(started).Seconds()))
	}
}
