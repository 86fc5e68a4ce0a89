package format_test

import (
	"bytes"
	"context"
	"errors"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/evenly/evenly/internal/format"
	"github.com/evenly/evenly/internal/format/input"
)

func FuzzDIMACS(f *testing.F) { fuzz(f, "cnf", dimacsExamples) }

func FuzzOPB(f *testing.F) { fuzz(f, "opb", opbExamples) }

func FuzzCol(f *testing.F) { fuzz(f, "col", colExamples) }

func FuzzHMETIS(f *testing.F) { fuzz(f, "hgr", hmetisExamples) }

func FuzzMETIS(f *testing.F) { fuzz(f, "metis", metisExamples) }

func FuzzXCSP3(f *testing.F) { fuzz(f, "xcsp3", xcsp3Examples) }

func FuzzUVL(f *testing.F) { fuzz(f, "uvl", uvlExamples) }

func FuzzFeatureIDE(f *testing.F) { fuzz(f, "featureide", featureIDEExamples) }

func FuzzFlatZinc(f *testing.F) { fuzz(f, "fzn", flatZincExamples) }

// fuzz demands a well-formed problem or a typed error, both with the format given and with it told from the content.
func fuzz(f *testing.F, name string, seeds []example) {
	for _, e := range seeds {
		f.Add([]byte(e.content()), uint8(0))
	}
	// Millions of variables are legal, and so slow that they would take most of the fuzzer's time.
	large := regexp.MustCompile(`(^|\D)0*[1-9]\d{5,7}(\D|$)`)
	f.Fuzz(func(t *testing.T, text []byte, choices uint8) {
		if large.Match(text) {
			t.Skip()
		}
		options := format.Options{IgnoreProjection: choices&1 != 0}
		if choices&2 == 0 {
			options.Format = name
		}
		if !slices.Contains([]string{"opb", "xcsp3", "uvl", "featureide", "fzn"}, name) {
			options.Robust = float64(choices>>2&7) / 7
		}
		if name == "col" || name == "hgr" || name == "metis" {
			options.Colors = 1 + int(choices>>5)
		}
		// A short XCSP3 file can stand for minutes of work. A reader that ignored the deadline would be reported as hanging.
		ctx, cancel := context.WithTimeout(t.Context(), time.Second/4)
		defer cancel()
		file, err := format.Read(ctx, bytes.NewReader(text), "f", options)
		_, badInput := errors.AsType[*input.Error](err)
		_, badOption := errors.AsType[*format.OptionError](err)
		if err == nil {
			checkWellFormed(t, file)
		} else if !badInput && !badOption && !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("the error %v has the type %T", err, err)
		}
	})
}

func checkWellFormed(t *testing.T, file *format.File) {
	p, names := file.Problem, map[string]bool{}
	for v := range int32(min(p.NumVars(), 1000)) {
		if names[p.Name(v)] {
			t.Fatalf("two variables are called %q", p.Name(v))
		}
		names[p.Name(v)] = true
	}
	for c := range int32(p.NumConstraints()) {
		seen := map[int32]bool{}
		for _, lit := range p.Scope(c) {
			if v := lit.Var(); v < 0 || int(v) >= p.NumVars() || seen[v] {
				t.Fatalf("constraint %d has the scope %v, among %d variables", c, p.Scope(c), p.NumVars())
			}
			seen[lit.Var()] = true
		}
	}
}
