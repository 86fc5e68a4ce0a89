package evenly_test

import (
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly"
)

// rowsOf demands that the samples are numbered in order, and all differ.
func rowsOf(t *testing.T, samples iter.Seq2[evenly.Sample, error]) (rows []string) {
	t.Helper()
	seen := map[string]bool{}
	for sample, err := range samples {
		if err != nil {
			t.Fatal(err)
		}
		row := strings.ReplaceAll(strings.Trim(fmt.Sprint(sample.Values()), "[]"), " ", ",") + "\n"
		if seen[row] || sample.Index() != len(rows) {
			t.Fatalf("sample %d has the index %d, or repeats %s", len(rows), sample.Index(), row)
		}
		seen[row], rows = true, append(rows, row)
	}
	return rows
}

func lastError(samples iter.Seq2[evenly.Sample, error]) (last error) {
	for _, err := range samples {
		last = err
	}
	return last
}

func TestListAndDistinctGiveAllThatIsCounted(t *testing.T) {
	var p evenly.Problem
	ring := addRing(&p, 10, 3)
	p.Int("free", 1, 3)
	for _, threads := range []int{1, 3} {
		prepared := prepare(t, &p, evenly.Options{Given: []evenly.Lit{ring[0].False()}, Threads: threads})
		listed := rowsOf(t, prepared.List(t.Context(), evenly.ListOptions{}))
		options := evenly.SampleOptions{Seed: 1, Count: math.MaxInt, Format: evenly.CSV, OmitHeader: true}
		drawn := rowsOf(t, prepared.Distinct(t.Context(), options))
		if want := count(t, prepared, evenly.CountOptions{}).String(); fmt.Sprint(len(listed)) != want ||
			!slices.Equal(slices.Sorted(slices.Values(listed)), slices.Sorted(slices.Values(drawn))) {
			t.Errorf("%d are listed and %d drawn, want the same %s", len(listed), len(drawn), want)
		}
		var out strings.Builder
		rows, err := prepared.WriteList(t.Context(), &out, evenly.ListOptions{Limit: 70})
		if _, body, _ := strings.Cut(out.String(), "\n"); err != nil || rows != 70 || body != strings.Join(listed[:70], "") {
			t.Errorf("WriteList gives %d rows and %v, want the first 70 of List", rows, err)
		}
		out.Reset()
		rows, err = prepare(t, &p, evenly.Options{Given: []evenly.Lit{ring[0].False()}, Threads: 2}).WriteDistinct(t.Context(), &out, options)
		if err != nil || rows != len(drawn) || out.String() != strings.Join(drawn, "") {
			t.Errorf("WriteDistinct gives %d rows and %v, want those of Distinct on any threads", rows, err)
		}
	}
}

func TestDistinctIsSamplesWithoutTheRepeats(t *testing.T) {
	var p evenly.Problem
	addRing(&p, 9, 3)
	prepared := prepare(t, &p, evenly.Options{})
	options := evenly.SampleOptions{Seed: 5, Count: 300, Format: evenly.CSV, OmitHeader: true}
	var want []string
	for row := range strings.Lines(written(t, prepared, options)) {
		if !slices.Contains(want, row) {
			want = append(want, row)
		}
	}
	if options.Count = len(want); len(want) == 300 || !slices.Equal(rowsOf(t, prepared.Distinct(t.Context(), options)), want) {
		t.Errorf("the first %d distinct samples are not those among 300 plain ones", len(want))
	}
}

// Waiting for a second row would take 10^28 draws, and there are too many rows to list.
func TestDistinctUnderExtremeWeights(t *testing.T) {
	var p evenly.Problem
	vars, trues := bools(&p, 40)
	for _, v := range vars {
		p.Weigh(v, 1, 1e-30)
	}
	p.Clause(trues[0].Not(), trues[1].Not())
	rows := rowsOf(t, prepare(t, &p, evenly.Options{}).Distinct(t.Context(), evenly.SampleOptions{Count: 100}))
	var ones []int
	for _, row := range rows {
		ones = append(ones, strings.Count(row, "1"))
	}
	if want := slices.Concat([]int{0}, slices.Repeat([]int{1}, 40), slices.Repeat([]int{2}, 59)); !slices.Equal(ones, want) {
		t.Errorf("the rows have %v true variables, want the heaviest first", ones)
	}
}

func TestListBeginsWhereCountingIsOutOfReach(t *testing.T) {
	var p evenly.Problem
	vars, _ := bools(&p, 1000)
	rng, clauses := rand.New(rand.NewPCG(1, 1)), make([][]evenly.Lit, 3000)
	for i := range clauses {
		for range 3 {
			clauses[i] = append(clauses[i], vars[rng.IntN(len(vars))].Is(rng.IntN(2)))
		}
		p.Clause(clauses[i]...)
	}
	prepared := prepare(t, &p, evenly.Options{})
	first := prepared.List(t.Context(), evenly.ListOptions{Limit: 100})
	if rows := rowsOf(t, first); len(rows) != 100 {
		t.Fatalf("got %d rows, want 100", len(rows))
	}
	for sample, err := range first {
		if err != nil || slices.ContainsFunc(clauses, func(clause []evenly.Lit) bool { return !slices.ContainsFunc(clause, sample.Holds) }) {
			t.Fatalf("row %d is no solution", sample.Index())
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	var last error
	for _, last = range prepared.List(ctx, evenly.ListOptions{}) {
		cancel()
	}
	cancel()
	wantError(t, last, context.Canceled)
}

func TestListAndDistinctRefuse(t *testing.T) {
	var p evenly.Problem
	vars := addRing(&p, 100, 3)
	prepared, ctx := prepare(t, &p, evenly.Options{Memory: 1 << 20}), t.Context()
	wantError(t, lastError(prepared.List(ctx, evenly.ListOptions{Limit: -1})), evenly.ErrUsage, "negative")
	wantError(t, lastError(prepared.Distinct(ctx, evenly.SampleOptions{First: 1, Count: 1})), evenly.ErrUsage, "cannot start")
	wantError(t, lastError(prepared.Distinct(ctx, evenly.SampleOptions{Count: 1e6})), evenly.ErrMemory)
	_, err := prepared.WriteList(ctx, nil, evenly.ListOptions{})
	wantError(t, err, evenly.ErrUsage, "nil")

	none := prepare(t, &p, evenly.Options{Given: []evenly.Lit{vars[0].False(), vars[1].False(), vars[2].False()}})
	wantError(t, lastError(none.List(ctx, evenly.ListOptions{})), evenly.ErrNoSolution)
	_, err = none.WriteDistinct(ctx, io.Discard, evenly.SampleOptions{Count: 1})
	wantError(t, err, evenly.ErrNoSolution)
}

func TestListDrawsWhereAConstraintIsTooWideForClauses(t *testing.T) {
	var p evenly.Problem
	vars, _ := bools(&p, 300)
	var terms []evenly.Term
	for i, v := range vars {
		terms = append(terms, v.Times(1+i*i%499))
	}
	p.Linear(25_000, math.MaxInt, terms...)
	prepared := prepare(t, &p, evenly.Options{})
	want := rowsOf(t, prepared.Distinct(t.Context(), evenly.SampleOptions{Count: 100}))
	if got := rowsOf(t, prepared.List(t.Context(), evenly.ListOptions{Limit: 100})); len(got) != 100 || !slices.Equal(got, want) {
		t.Errorf("got %d rows, want the first 100 distinct samples", len(got))
	}
}
