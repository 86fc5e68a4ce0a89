package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// problem is an input file.
type problem struct {
	name, path string
	weighted   bool
	flags      []string // that evenly needs to read it
	vars       int
	// encodes is the problem whose variables are this one's first, if the others are only helpers.
	encodes *problem
}

// generate writes a random problem with k variables in each constraint and each variable in d, unless it is there already.
func (b *bench) generate(kind, extension string, vars, k, d int, more ...string) (problem, error) {
	p := problem{path: b.scratchFile(fmt.Sprintf("%s-%d-%d-%d.%s", kind, k, d, vars, extension)), vars: vars}
	if _, err := os.Stat(p.path); err == nil {
		return p, nil
	}
	args := []string{"generate", kind, "-n", strconv.Itoa(vars), "-k", strconv.Itoa(k), "-d", strconv.Itoa(d), "--seed", "1", "-o", p.path}
	e, err := measure(b.ctx, command{path: b.evenly.path, args: append(args, more...), limit: ample})
	if err == nil && e.outcome != finished {
		err = fmt.Errorf("generating %s failed: %s", filepath.Base(p.path), e.stderr)
	}
	return p, err
}

const (
	cnfWidth, cnfDegree, cnfEdgeDegree     = 10, 10, 18
	robustLeast, robustWidth, robustDegree = 4, 20, 8
	// The colours are a power of two, so that a peer can be given a CNF with no helper variables.
	colourBits, hyperedgeWidth, vertexDegree = 2, 6, 4
)

func (b *bench) cnf(vars int) (problem, error) {
	return b.generate("ksat", "cnf", vars, cnfWidth, cnfDegree)
}

// edgeCNF is near the edge of what a certificate allows.
func (b *bench) edgeCNF(vars int) (problem, error) {
	return b.generate("ksat", "cnf", vars, cnfWidth, cnfEdgeDegree)
}

func (b *bench) robust(vars int) (problem, error) {
	return b.generate("robust", "knf", vars, robustWidth, robustDegree, "-t", strconv.Itoa(robustLeast))
}

func (b *bench) colouring(vars int) (problem, error) {
	p, err := b.generate("hypergraph", "hgr", vars, hyperedgeWidth, vertexDegree)
	p.flags = colours(1 << colourBits)
	return p, err
}

func colours(count int) []string { return []string{"--colors", strconv.Itoa(count)} }

// filter turns one file into another. It may ignore the errors of writing, which the last flush reports.
type filter func(w *bufio.Writer, r *bufio.Reader) error

func rewrite(from, to string, f filter) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	out, err := os.Create(to)
	if err != nil {
		return errors.Join(err, in.Close())
	}
	w := bufio.NewWriter(out)
	return errors.Join(f(w, bufio.NewReader(in)), w.Flush(), out.Close(), in.Close())
}

// eachLine calls visit with every line that is not blank, trimmed.
func eachLine(r *bufio.Reader, visit func(line string) error) error {
	for {
		line, readErr := r.ReadString('\n')
		if line = strings.TrimSpace(line); line != "" {
			if err := visit(line); err != nil {
				return err
			}
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		} else if readErr != nil {
			return readErr
		}
	}
}
