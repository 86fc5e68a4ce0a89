package format_test

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/evenly/evenly/internal/format"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/generate"
	"github.com/evenly/evenly/internal/limit"
)

// Every reader must give the same problem however the file was saved, and however it arrives.
func TestSavedOtherwise(t *testing.T) {
	for _, e := range slices.Concat(dimacsExamples, opbExamples, colExamples, hmetisExamples, metisExamples, xcsp3Examples) {
		if e.err != "" {
			continue
		}
		text := e.content()
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(text)
		want := describe(mustRead(t, text, e.options).Problem)
		for _, variant := range []string{
			text, wide, "\ufeff" + text, "\n\n" + text + "\n \n",
			strings.ReplaceAll(text, "\n", "\r"), strings.ReplaceAll(text, "\n", " \r\n"), strings.ReplaceAll(text, " ", "\t "),
		} {
			file, err := format.Read(t.Context(), iotest.OneByteReader(strings.NewReader(variant)), "-", e.options)
			if err != nil || describe(file.Problem) != want {
				t.Errorf("%q is read otherwise than %q; the error is %v", variant, text, err)
			}
		}
	}
}

func TestContentComesBeforeName(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"a.opb", "c x|p cnf 1 0", "cnf"},
		{"a.cnf", "p knf 1 0", "knf"},
		{"a.cnf.gz", "c x|p edge 1 0", "col"},
		{"a.hgr", "+1 x1 >= 1;", "opb"},
		{"a.txt", "0 1", "hgr"},
		{"a.opb", "% x|1 2 1|5 1 2", "hgr"},
		{"a.xml", strings.Repeat("c 1 name|", 20_000) + "p cnf 1 0", "cnf"},
		{"a.col", strings.Repeat("c remark|", 20_000) + "p edge 1 0", "col"},
		{"a.cnf", "<!-- x -->|<instance/>", "xcsp3"},
		{"a.OPB.xz", "1 y|>= 1 ;", "opb"},
		{"a", strings.Repeat("c 1 name|", 20_000) + "p cnf 1 0", "cnf"},
	} {
		var options format.Options
		if c.want == "col" || c.want == "hgr" {
			options = threeColors
		}
		file, err := format.Read(t.Context(), strings.NewReader(example{text: c.text}.content()), c.name, options)
		if err != nil || file.Format != c.want {
			t.Errorf("%s holding %.30q: got %+v and %v, want %s", c.name, c.text, file, err, c.want)
		}
	}
	runExamples(t, []example{
		{name: "prose", text: "|hello", err: `f:2: cannot tell the format from "hello"`},
		{name: "archive", text: "PK\x03\x04", err: "f: this is a ZIP archive"},
		{name: "forced", text: "p cnf 1 0", options: format.Options{Format: "col", Colors: 2}, err: `f:1: found "cnf"`},
		{name: "unknown", options: format.Options{Format: "lp"}, err: `unknown format "lp"`},
	})
}

func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestLimitsAreRefusedByNameBeforeAllocating(t *testing.T) {
	for _, c := range []struct {
		text, what string
		colors     int
	}{
		{text: "p cnf 50000001 1", what: "variables"},
		{text: "p cnf 99999999999999999999999 1", what: "variables"},
		{text: "p cnf 1 500000001", what: "clauses"},
		{text: "c ind 2000000000 0", what: "variables"},
		{text: "p cnf 1 0|w 1 1e-10001", what: "exponent"},
		{text: "p cnf 1 0|w 1 1e99999999999999999999", what: "exponent"},
		{text: "p cnf 1 0|w 1 0." + strings.Repeat("3", limit.NumberDigits), what: "digits"},
		{text: "p cnf 1 0|c MUST MULTIPLY BY 2**9999999999", what: "multiplier"},
		{text: "* #variable= 50000001 #constraint= 1", what: "variables"},
		{text: "1 x50000001 >= 1 ;", what: "variables"},
		{text: "1 x1 1e19 x2 >= 1 ;", what: "sum"},
		{text: "p edge 50000001 1", what: "vertices", colors: 2},
		{text: "500000001 1", what: "hyperedges", colors: 2},
		{text: xcsp("<array id='x' size='[50000001]'>0 1</array>", ""), what: "variables"},
		{text: xcsp("<array id='x' size='[4294967296][4294967296]'>0 1</array>", ""), what: "variables"},
		{text: xcsp("<var id='x'>0..99999</var>", "<intension>gt(pow(x,31),7)</intension>"), what: "bits of an expression's value"},
		{text: xcsp(threeVars, strings.Repeat("<block>", 1000)), what: "nested XML"},
		{text: xcsp(threeVars, "<intension>"+strings.Repeat("not(", 1001)+"</intension>"), what: "nested expressions"},
		{text: xcsp(threeVars, "<allEqual>1x4000001</allEqual>"), what: "items in one list"},
		{text: xcsp(threeVars, "<allEqual>0..4000000</allEqual>"), what: "items in one list"},
	} {
		var err error
		allocated := allocatedBy(func() { _, err = read(t, example{text: c.text}.content(), format.Options{Colors: c.colors}) })
		past, ok := errors.AsType[*limit.Error](err)
		if at, placed := errors.AsType[*input.Error](err); !ok || !strings.Contains(past.What, c.what) || !placed || at.Line == 0 || allocated > 1<<20 {
			t.Errorf("%.40q: got %v after allocating %d bytes, want the limit on %s", c.text, err, allocated, c.what)
		}
	}
}

func TestHeaderAloneAllocatesLittle(t *testing.T) {
	for _, text := range []string{
		"p cnf 50000000 500000000\n" + strings.Repeat("1 2 50000000 0\n", 10_000),
		"* #variable= 50000000 #constraint= 500000000\n1 x1 >= 1 ;",
	} {
		for _, r := range []io.Reader{strings.NewReader(text), iotest.HalfReader(strings.NewReader(text))} {
			var err error
			if allocated := allocatedBy(func() { _, err = format.Read(t.Context(), r, "f", format.Options{}) }); err != nil || allocated > 4<<20 {
				t.Errorf("%.40q: allocated %d bytes, with the error %v", text, allocated, err)
			}
		}
	}
}

func generated(tb testing.TB, spec generate.Spec) []byte {
	var text bytes.Buffer
	if err := generate.Write(tb.Context(), &text, spec); err != nil {
		tb.Fatal(err)
	}
	return text.Bytes()
}

func TestGeneratedFilesReadBack(t *testing.T) {
	for _, spec := range []generate.Spec{
		generate.Regular{Vars: 20_003, Width: 10, Degree: 4, Seed: 1},
		generate.Uniform{Vars: 100, Width: 60, Clauses: 30, Seed: 2},
		generate.Windows{Vars: 50, Width: 7, AtLeast: 3, Cyclic: true},
		generate.Regular{Vars: 100, Width: 20, Degree: 3, AtLeast: 4, Seed: 3},
		generate.Hypergraph{Vertices: 50, Width: 4, Degree: 3, Colors: 3, Seed: 4},
		generate.HardCore{Blocks: 30, Seed: 5},
	} {
		var options format.Options
		if _, colored := spec.(generate.Hypergraph); colored {
			options = threeColors
		}
		file, want := mustRead(t, string(generated(t, spec)), options), generate.Must(spec)
		if len(file.Notices) > 0 || describe(file.Problem) != describe(want) {
			t.Errorf("%+v is read as another problem, or with the notices %v", spec, file.Notices)
		}
	}
}

func TestLiteralsAreNotCopiedOverAndOver(t *testing.T) {
	const vars, degree = 100_000, 10
	text := string(generated(t, generate.Regular{Vars: vars, Width: 10, Degree: degree}))
	if allocated, needed := allocatedBy(func() { mustRead(t, text, format.Options{}) }), uint64(4*vars*degree); allocated > 3*needed {
		t.Errorf("allocated %d bytes for %d bytes of literals", allocated, needed)
	}
}

func BenchmarkRead(b *testing.B) {
	for _, c := range []struct {
		name    string
		spec    generate.Spec
		options format.Options
	}{
		{name: "cnf", spec: generate.Regular{Vars: 1e6, Width: 10, Degree: 10}},
		{name: "knf", spec: generate.Regular{Vars: 1e6, Width: 20, Degree: 8, AtLeast: 4}},
		{name: "hgr", spec: generate.Hypergraph{Vertices: 1e6, Width: 5, Degree: 5}, options: threeColors},
	} {
		b.Run(c.name, func(b *testing.B) {
			text := generated(b, c.spec)
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := format.Read(b.Context(), bytes.NewReader(text), "f", c.options); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
