package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

// bench is what the sections share.
type bench struct {
	options
	ctx     context.Context
	scratch string
	results *results
	// evenly also generates problems and audits samples, even if it is not among the tools to run.
	evenly *tool
	tools  []*tool
}

func newBench(ctx context.Context, o options, results *results) (*bench, error) {
	if here := hardware(); len(results.records) == 0 {
		results.hardware = here
	} else if here != results.hardware {
		return nil, fmt.Errorf("%s was measured on %q, and this is %q: delete it, or give -out", results.path, results.hardware, here)
	}
	all := allTools()
	for _, program := range o.programs {
		if !slices.ContainsFunc(all, func(t *tool) bool { return t.program == program }) {
			return nil, fmt.Errorf("-tools: the benchmark knows no program %q", program)
		}
	}
	scratch, err := os.MkdirTemp("", "evenly-bench-")
	if err != nil {
		return nil, err
	}
	b := &bench{options: o, ctx: ctx, scratch: scratch, results: results, evenly: all[0]}
	b.evenly.path, b.evenly.version = b.scratchFile("evenly"), evenlyVersion(ctx)
	build := exec.CommandContext(ctx, "go", "build", "-o", b.evenly.path, "./cmd/evenly")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		b.close()
		return nil, fmt.Errorf("building evenly: %w\n%s", err, output)
	}
	for _, t := range all {
		if len(o.programs) > 0 && !slices.Contains(o.programs, t.program) {
			continue
		}
		if t.built {
			t.path, t.version = b.evenly.path, b.evenly.version
		} else {
			if t.path, err = exec.LookPath(t.program); err != nil {
				log.Printf("%s is left out: %s is not on the PATH", t.name, t.program)
				continue
			}
			t.version = cmp.Or(o.versions[t.program], t.version, checksum(t.path))
		}
		b.tools = append(b.tools, t)
	}
	return b, nil
}

func (b *bench) close() {
	if err := os.RemoveAll(b.scratch); err != nil {
		log.Print(err)
	}
}

func (b *bench) scratchFile(name string) string { return filepath.Join(b.scratch, name) }

// available is those of the named tools that are to run.
func (b *bench) available(names ...string) []*tool {
	return slices.DeleteFunc(slices.Clone(b.tools), func(t *tool) bool { return !slices.Contains(names, t.name) })
}

// wanted says that a run is still to be made.
func (b *bench) wanted(section, problem string, t *tool) bool {
	return b.again || b.results.find(section, problem, t.name).outcome == notRun
}

// scaled is a number of variables or samples, cut down for -quick.
func (b *bench) scaled(full int) int {
	if b.quick {
		return max(full/100, min(full, 100))
	}
	return full
}

// limit is a time limit, cut down for -quick.
func (b *bench) limit(full time.Duration) time.Duration {
	if b.quick {
		return time.Second
	}
	return full
}
