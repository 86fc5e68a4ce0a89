// Bench measures evenly beside the samplers and counters that are on the PATH. It keeps the results in
// docs/performance.csv, and makes the tables and plots of docs/performance.md from them. Run it from the root of the checkout:
//
//	go run ./bench [flags] [section ...]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
)

// section is a group of runs that can be asked for by name.
type section struct {
	name    string
	measure func(*bench) error
}

func allSections() []section {
	sections := []section{{headlineName, (*bench).headline}}
	for _, f := range families() {
		sections = append(sections, section{f.name, f.measure})
	}
	for _, c := range contests() {
		sections = append(sections, section{c.name, c.measure})
	}
	return sections
}

type options struct {
	quick, again, pageOnly bool
	out, sets              string
	programs               []string          // to run; all if empty
	versions               map[string]string // by program
}

func main() {
	log.SetFlags(0)
	o := options{versions: map[string]string{}}
	flag.BoolVar(&o.quick, "quick", false, "use tiny sizes and time limits, to test the benchmark itself")
	flag.BoolVar(&o.again, "again", false, "repeat the runs that the data file already has")
	flag.BoolVar(&o.pageOnly, "page", false, "run nothing, and only make the tables and plots")
	flag.StringVar(&o.out, "out", "", "the `directory` for the data file, page and plots (default docs, or with -quick a temporary one)")
	flag.StringVar(&o.sets, "sets", "", "the `directory` that has clones of the public sets")
	flag.Func("tools", "run only these `programs`, such as evenly,ganak", func(value string) error {
		o.programs = strings.Split(value, ",")
		return nil
	})
	flag.Func("version", "a peer's version, as `program=text`; may be repeated", func(value string) error {
		program, version, found := strings.Cut(value, "=")
		if o.versions[program] = version; !found {
			return errors.New("expected a value such as spur=3f2a9c1")
		}
		return nil
	})
	flag.Usage = func() {
		log.Printf("Usage: go run ./bench [flags] [section ...]\nSections: %s. Default: all.", sectionNames())
		flag.PrintDefaults()
	}
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, o, flag.Args())
	if stop(); err != nil {
		log.Fatal("bench: ", err)
	}
}

func sectionNames() string {
	var names []string
	for _, s := range allSections() {
		names = append(names, s.name)
	}
	return strings.Join(names, ", ")
}

func chooseSections(names []string) ([]section, error) {
	all := allSections()
	if len(names) == 0 {
		return all, nil
	}
	var chosen []section
	for _, name := range names {
		at := slices.IndexFunc(all, func(s section) bool { return s.name == name })
		if at < 0 {
			return nil, fmt.Errorf("there is no section %q: expected flags first, then some of %s", name, sectionNames())
		}
		chosen = append(chosen, all[at])
	}
	return chosen, nil
}

func run(ctx context.Context, o options, names []string) error {
	sections, err := chooseSections(names)
	if err != nil {
		return err
	}
	if o.out == "" {
		if o.out = docsDir; o.quick {
			if o.out, err = os.MkdirTemp("", "evenly-quick-"); err != nil {
				return err
			}
		}
	}
	if err := startPage(o.out); err != nil {
		return err
	}
	results, err := loadResults(o.out)
	if err != nil {
		return err
	}
	if !o.pageOnly {
		err = measureSections(ctx, o, sections, results)
	}
	return errors.Join(err, writePage(o.out, results), results.faults())
}

// measureSections goes on after a section that fails, so that it does not cost the others their run.
func measureSections(ctx context.Context, o options, sections []section, results *results) error {
	b, err := newBench(ctx, o, results)
	if err != nil {
		return err
	}
	defer b.close()
	var failures []error
	for _, s := range sections {
		switch err := s.measure(b); {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, errNoSets):
			log.Printf("%s is skipped: %v", s.name, err)
		case err != nil:
			failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
		}
	}
	return errors.Join(failures...)
}
