package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"time"
)

type outcome string

const (
	notRun   outcome = ""
	finished outcome = "finished"
	timedOut outcome = "timeout"
	refused  outcome = "refused" // evenly said that the problem is out of reach
	failed   outcome = "failed"
)

// usage is how a process ended, and what it took.
type usage struct {
	outcome outcome
	// cpu is the limit if the run timed out.
	cpu, wall time.Duration
	// peak is the largest resident size in bytes, or 0 if it is not known.
	peak int64
}

// ending is what came of running a command.
type ending struct {
	usage
	exit           int
	stdout, stderr string
}

type command struct {
	path, dir string
	args      []string
	limit     time.Duration // of CPU time
}

const exitSatisfiable, exitNoSolution, exitOutOfReach = 10, 20, 3

// measure runs a command once. A command that fails or times out is an ending, not an error.
func measure(ctx context.Context, c command) (ending, error) {
	limited, cancel := context.WithTimeout(ctx, c.limit*wallPerCPU)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(limited, c.path, c.args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = c.dir, &stdout, &stderr
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return ending{}, fmt.Errorf("starting %s: %w", c.path, err)
	}
	go limitCPU(limited, cmd.Process, c.limit, cancel)
	err := cmd.Wait()
	wall, state := time.Since(start), cmd.ProcessState
	if err := ctx.Err(); err != nil {
		return ending{}, err
	} else if state == nil {
		return ending{}, fmt.Errorf("lost track of %s", c.path)
	}
	e := ending{usage{failed, state.UserTime() + state.SystemTime(), wall, peakOf(state)}, state.ExitCode(), stdout.String(), stderr.String()}
	switch {
	case e.cpu > c.limit || err != nil && limited.Err() != nil:
		e.usage = usage{outcome: timedOut, cpu: c.limit}
	case e.exit == 0 || e.exit == exitSatisfiable || e.exit == exitNoSolution:
		e.outcome = finished
	case e.exit == exitOutOfReach:
		e.outcome = refused
	}
	return e, nil
}

// limitCPU calls stop once a process has had its time.
func limitCPU(ctx context.Context, p *os.Process, limit time.Duration, stop func()) {
	const shortestWait = 10 * time.Millisecond
	for left := limit; left > 0; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(max(left, shortestWait)):
		}
		used, known := cpuSoFar(p)
		if !known {
			return
		}
		left = limit - used
	}
	stop()
}
