package evenly_test

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly"
)

func instance(variables string, intensions ...string) string {
	return `<instance format="XCSP3" type="CSP"><variables>` + variables + `</variables><constraints><intension>` +
		strings.Join(intensions, "</intension><intension>") + `</intension></constraints></instance>`
}

func TestWideCounts(t *testing.T) {
	const address, word = " 0..4294967295 ", " 0..18446744073709551615 "
	variable := func(name, values string) string { return fmt.Sprintf(`<var id="%s">%s</var>`, name, values) }
	// Two spans of n in a memory of M can lie in (M - 2n + 1)(M - 2n + 2) ways.
	spans := new(big.Int)
	for n := int64(1); n <= 4096; n++ {
		spans.Add(spans, new(big.Int).Mul(big.NewInt(1<<32-2*n+1), big.NewInt(1<<32-2*n+2)))
	}
	for _, c := range []struct{ name, text, want string }{
		{"a bound", instance(variable("v", address), "le(v,20)"), "21"},
		{"16 bits in order", instance(variable("lo", "0..65535")+variable("hi", "0..65535"), "lt(lo,hi)"), "2147450880"},
		{"64 bits in order", instance(`<array id="x" size="[2]">`+word+`</array>`, "lt(x[0],x[1])"), "170141183460469231722463931679029329920"},
		{"holes", instance(variable("v", "-5 0..99999 1000000..1000009"), "ne(mod(v,10),0)"), "90010"},
		{"a remainder", instance(variable("v", address), "eq(mod(v,1000),7)"), "4294968"},
		{"a large divisor", instance(variable("v", address), "eq(div(v,1000000007),4)"), "294967268"},
		{"no overflow", instance(variable("v", word), "ge(mul(v,2),36893488147419103228)"), "2"},
		{"spans", instance(variable("a", address)+variable("b", address)+variable("n", "1..4096"),
			"or(le(add(a,n),b),le(add(b,n),a))", "le(add(a,n),4294967296)", "le(add(b,n),4294967296)"), spans.String()},
		{"a bus burst", instance(
			variable("addr", address)+variable("len", "0..255")+variable("size", "0..3")+variable("burst", "0..2")+variable("write", "0 1"),
			"imp(eq(burst,2),in(len,set(1,3,7,15)))", "imp(eq(burst,0),le(len,15))", "eq(mod(addr,pow(2,size)),0)",
			"le(add(mod(addr,4096),mul(add(len,1),pow(2,size))),4096)", "imp(eq(write,1),ge(addr,268435456))"), "4039941554176"},
		// 138 × 42 and six more use each digit once.
		{"nine digits", strings.Replace(instance(`<array id="d" size="[9]"> 1..9 </array>`,
			"eq(mul(add(mul(10,d[0]),d[1]),add(mul(100,d[2]),mul(10,d[3]),d[4])),add(mul(1000,d[5]),mul(100,d[6]),mul(10,d[7]),d[8]))"),
			"<constraints>", "<constraints><allDifferent> d[] </allDifferent>", 1), "7"},
	} {
		t.Run(c.name, func(t *testing.T) {
			prepared := prepare(t, read(t, c.text, evenly.ReadOptions{}), evenly.Options{})
			checkCount(t, count(t, prepared, evenly.CountOptions{}), c.want)
		})
	}
}

// The exact engine draws these from their bits.
func TestLargeNarrowVariablesKeepTheirLaw(t *testing.T) {
	const most, draws = 2999, 20_000
	var p evenly.Problem
	lo, hi := p.Int("lo", 0, most), p.Int("hi", 0, most)
	p.Linear(1, math.MaxInt, hi.Times(1), lo.Times(-1))
	prepared := prepare(t, &p, evenly.Options{Engine: evenly.Exact, Given: []evenly.Lit{lo.Is(5).Not()}})
	checkCount(t, count(t, prepared, evenly.CountOptions{}), fmt.Sprint(most*(most+1)/2-(most-5)))
	mean := 0.0
	for sample, err := range prepared.Samples(t.Context(), evenly.SampleOptions{Count: draws}) {
		if low := sample.Value(lo); err != nil || low == 5 || low >= sample.Value(hi) {
			t.Fatalf("the sample is %v, with error %v", sample.Values(), err)
		}
		mean += float64(sample.Value(lo)) / draws
	}
	if want, deviation := 1000.0, most/math.Sqrt(18*draws); math.Abs(mean-want) > 4.5*deviation {
		t.Errorf("the mean of the lesser is %v, want %v", mean, want)
	}
}

func TestWideVariablesInEveryQuestion(t *testing.T) {
	var p evenly.Problem
	offset, flag, word := p.Int("offset", -1<<40, 1<<40-1), p.Bool("flag"), p.Uint64("word")
	p.Clause(flag.True(), offset.In(0, math.MaxInt))
	p.Clause(word.IsLabel("18446744073709551000..18446744073709551615"))
	p.MultiplyWeights(3, offset.In(0, 1<<37-1))
	prepared := prepare(t, &p, evenly.Options{})
	// In sixteenths of the range: eight below 0, and twice the weight of ten above.
	checkCount(t, count(t, prepared, evenly.CountOptions{}), fmt.Sprint(28<<37*616))
	if bins := marginals(t, prepared, evenly.MarginalOptions{}).Variables[0].Values; len(bins) != 16 ||
		bins[0].Value != -1<<40 || bins[8].Label != "0..137438953471" || math.Abs(bins[8].Probability-6.0/28) > 1e-12 {
		t.Errorf("the histogram is %+v", bins)
	}
	options := evenly.SampleOptions{Seed: 1, Count: 2000}
	csv := written(t, prepared, options)
	rows, negative := strings.Fields(csv), 0
	for sample, err := range prepared.Samples(t.Context(), options) {
		values := sample.Values()
		if row := fmt.Sprintf("%d,%d,%d", values[0], values[1], uint64(values[2])); err != nil || row != rows[1+sample.Index()] ||
			!strings.HasSuffix(row, ","+sample.Label(word)) || sample.Holds(offset.In(math.MinInt, -1)) != (values[0] < 0) {
			t.Fatalf("the sample is %s, with error %v, but %s was written", row, err, rows[1+sample.Index()])
		} else if sample.Value(offset) < 0 {
			negative++
		}
	}
	if rows[0] != "offset,flag,word" || negative < 480 || negative > 665 {
		t.Errorf("the header is %s, and %d samples are negative, want about 571", rows[0], negative)
	}
	options.Format = evenly.JSONL
	for _, samples := range []string{csv, written(t, prepared, options)} {
		if audit, err := prepared.Audit(t.Context(), strings.NewReader(samples), evenly.AuditOptions{}); err != nil || audit.Biased || audit.Invalid > 0 {
			t.Errorf("the audit is %+v, with error %v", audit, err)
		}
	}
	if audit, err := prepared.Audit(t.Context(), strings.NewReader("id,offset,flag,word\nfirst,-1.0,0,1.8446744073709551615E+19\n"), evenly.AuditOptions{}); err != nil || audit.Invalid != 1 {
		t.Errorf("the audit of a wrong sample is %+v, with error %v", audit, err)
	}
	var listed []int
	few := prepare(t, &p, evenly.Options{Given: []evenly.Lit{offset.In(-2, 1), offset.Is(0).Not()}})
	for sample, err := range few.List(t.Context(), evenly.ListOptions{Only: []evenly.Var{offset}}) {
		if listed = append(listed, sample.Value(offset)); err != nil {
			t.Fatal(err)
		}
	}
	if slices.Sort(listed); !slices.Equal(listed, []int{-2, -1, 1}) {
		t.Errorf("the list is %v", listed)
	}
	p.Project(flag, word)
	checkCount(t, count(t, prepare(t, &p, evenly.Options{}), evenly.CountOptions{}), "1232")
}

func TestWideSumsAndWrongUse(t *testing.T) {
	var p evenly.Problem
	a, b := p.Int("a", 0, math.MaxInt), p.Int("b", 0, math.MaxInt)
	p.Int("unused", 5, 1<<50)
	p.Linear(math.MinInt, 9, a.Times(1<<62), b.Times(1), b.Is(3).Times(7))
	p.AllDifferent(a, b)
	p.IgnoreUnused()
	checkCount(t, count(t, prepare(t, &p, evenly.Options{}), evenly.CountOptions{}), "8")
	_, err := p.Prepare(t.Context(), evenly.Options{Given: []evenly.Lit{a.Is(-1)}})
	wantError(t, err, evenly.ErrUsage, `variable a has no value "-1"`)
	p.Allow([]evenly.Var{a}, []int{1})
	wantError(t, p.Err(), evenly.ErrUsage, "variable a has more than 65536 values")
}
