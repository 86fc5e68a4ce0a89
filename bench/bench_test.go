package main

import (
	"bytes"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

func took(problem string, seconds float64) record {
	d := time.Duration(seconds * float64(time.Second))
	return record{problem: problem, usage: usage{outcome: finished, cpu: d, wall: d}}
}

func stopped(problem string) record {
	return record{problem: problem, usage: usage{outcome: timedOut, cpu: 20 * time.Second}}
}

func TestCells(t *testing.T) {
	biased, guess, sure := took("", 3), took("", 1), took("", 1)
	biased.audit, guess.count.kind, sure.count.kind = "biased", estimate, exact
	for _, c := range []struct{ got, want string }{
		{biased.cell(), "3.0 s, biased"},
		{took("", 0.00996).cell(), "10 ms"},
		{stopped("").cell(), "over 20 s"},
		{withPeak(time.Second, 1_234_000_000), "1.0 s, 1.2 GB"},
		{finishedCell([]record{guess, sure, sure, stopped("")}), "3 (2 exact)"},
		{finishedCell([]record{sure, {}, stopped("")}), "1 of the 2 run"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestMedian(t *testing.T) {
	if got := median([]record{took("", 9), took("", 1), took("", 2)}); got.cpu != 2*time.Second || got.wall != time.Second {
		t.Errorf("got %+v", got)
	}
	if got := median([]record{took("", 1), stopped(""), took("", 2)}); got.finished() {
		t.Errorf("a time-out is hidden: %+v", got)
	}
}

func TestCompare(t *testing.T) {
	s := compare(
		[]record{took("a", 1), took("b", 2), took("c", 1), stopped("d"), stopped("e"), took("f", 1)},
		[]record{took("a", 8), took("b", 1), stopped("c"), took("d", 1), stopped("e"), {}},
	)
	if !slices.Equal(s.ratios, []float64{8, 0.5}) || s.onlyEvenly != 1 || s.onlyPeer != 1 || math.Abs(geometricMean(s.ratios)-2) > 1e-12 {
		t.Errorf("got %+v", s)
	}
}

func TestCountsAreCompared(t *testing.T) {
	huge := "c s exact arb int 1" + strings.Repeat("0", 400)
	for _, c := range []struct {
		evenly, ganak              string
		confirmed, kept, conflicts int
	}{
		{huge + "1", huge + "1", 1, 0, 0},
		{huge + "1", huge + "2", 0, 0, 1},
		{"c s log10-estimate 400.03", huge, 0, 1, 0},
		{"c s log10-estimate 400.06", huge, 0, 0, 0},
		{"c s log10-estimate 400.3", huge, 0, 0, 1},
		{"c s log10-estimate -inf\nc s exact arb float 0", "c s exact arb int 0", 1, 0, 0},
		{"c s log10-estimate -0.17592220925\nc s exact arb float 0.67", "c s log10-estimate -1.75922209e-01\nc s exact quadruple float 0.67", 1, 0, 0},
		{"c s log10-estimate -0.17593\nc s exact arb float 0.67", "c s log10-estimate -1.75922209e-01\nc s exact quadruple float 0.67", 0, 0, 1},
	} {
		own, _ := parseCount(c.evenly)
		other, _ := parseCount(c.ganak)
		r := results{records: []record{{tool: nameEvenly, count: own}, {tool: nameGanak, count: other}}}
		a := r.compareCounts()
		if a.confirmed != c.confirmed || a.kept[nameEvenly] != c.kept || len(a.conflicts) != c.conflicts || (r.faults() != nil) != (c.conflicts > 0) {
			t.Errorf("%.50q and %.50q: %#v", c.evenly, c.ganak, a)
		}
	}
	if got, ok := parseCount("s SATISFIABLE\ns mc 1000\n"); !ok || got.kind != estimate || math.Abs(got.log10-3) > 1e-12 {
		t.Errorf("ApproxMC's count is read as %+v", got)
	}
	if got, ok := parseCount("s UNKNOWN\n"); ok {
		t.Errorf("no answer is read as %+v", got)
	}
}

func TestHasSamples(t *testing.T) {
	const spur = "#START_HEADER\nnum_vars,4000\n#END_HEADER\n#START_SAMPLES\n"
	for text, want := range map[string]bool{
		"1 0\n-1 0\n1 0\n": true, "1 0\n-1 0\n": false, spur + "2,1*\n1,00\n": true, spur + "2,1*\n": false, spur + "UNSAT\n": true,
	} {
		path := filepath.Join(t.TempDir(), "samples")
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if got := hasSamples(path, 3); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}

func TestResultsSurviveARestart(t *testing.T) {
	dir := t.TempDir()
	r, err := loadResults(dir)
	if err != nil {
		t.Fatal(err)
	}
	r.hardware = "A machine, 2 cores"
	second := took("a, b", 0.12345)
	second.count, second.peak = count{exact, math.Inf(-1), "f4dbdf21"}, 40e6
	for _, next := range []record{stopped("a, b"), stopped("c"), second} {
		next.tool = nameGanak
		if err := r.put(next); err != nil {
			t.Fatal(err)
		}
	}
	again, err := loadResults(dir)
	if err != nil || !reflect.DeepEqual(again, r) || len(r.records) != 2 || r.find("", "a, b", nameGanak).count != second.count {
		t.Errorf("saved %+v, and read %+v, %v", r, again, err)
	}
}

func TestThePageIsMadeFromTheDataFile(t *testing.T) {
	dir := filepath.Join("..", docsDir)
	r, err := loadResults(dir)
	if err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(dir, pageName))
	if err != nil {
		t.Fatal(err)
	}
	page = bytes.ReplaceAll(page, []byte("\r\n"), []byte("\n"))
	if want, err := fillPage(string(page), r); err != nil || want != string(page) {
		t.Errorf("the page is out of date (%v): run go run ./bench -page", err)
	}
	if err := r.faults(); err != nil {
		t.Error(err)
	}
}

func TestMeasureTellsOutcomesApart(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil || runtime.GOOS != "linux" {
		t.Skip("needs a shell, and Linux's CPU clocks")
	}
	for _, c := range []struct {
		script string
		limit  time.Duration
		want   outcome
	}{
		{"exit 0", ample, finished}, {"exit 20", ample, finished}, {"exit 3", ample, refused}, {"exit 1", ample, failed},
		{"while :; do :; done", time.Second / 20, timedOut},
		{"exec sleep 600", time.Second / 200, timedOut},
	} {
		if e, err := measure(t.Context(), command{path: "sh", args: []string{"-c", c.script}, limit: c.limit}); err != nil || e.outcome != c.want {
			t.Errorf("%s: %+v, %v", c.script, e, err)
		}
	}
}
