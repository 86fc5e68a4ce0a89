package evenly_test

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/evenly/evenly"
)

const hubs, leaves, knots = 24, 70, 120

// tangled has hubs with many leaves, and a dense formula on the knots that binds only where some hub is false.
// So all but 2^-60 of its solutions have every hub true, the last variable false, and the rest free.
func tangled(t *testing.T) *evenly.Problem {
	const first, dead, dense = hubs*(leaves+1) + 1, hubs*(leaves+1) + knots + 1, 1000
	rng, text := rand.New(rand.NewPCG(1, 1)), new(strings.Builder)
	fmt.Fprintf(text, "p cnf %d %d\n-%d 1 0\n-%d -1 0\n", dead, hubs*leaves+dense+2, dead, dead)
	for i := range hubs * leaves {
		fmt.Fprintln(text, 1+i%hubs, -(hubs + 1 + i), 0)
	}
	for i := range dense {
		for _, knot := range rng.Perm(knots)[:3] {
			fmt.Fprint(text, (first+knot)*(1-2*rng.IntN(2)), " ")
		}
		fmt.Fprintln(text, 1+i%hubs, 0)
	}
	return read(t, text.String(), evenly.ReadOptions{})
}

func TestATangledProblemIsBracketed(t *testing.T) {
	prepared := prepare(t, tangled(t), evenly.Options{})
	got, want := count(t, prepared, evenly.CountOptions{Epsilon: 1e-6}), (hubs*leaves+knots)*math.Log10(2)
	if !got.Certain || got.Exact != nil || got.Log10Low > want || got.Log10High < want || got.Log10High-got.Log10Low > 1e-6 {
		t.Errorf("the count is %+v, want a certain bracket on %v", got, want)
	}
	laws := marginals(t, prepare(t, tangled(t), evenly.Options{Engine: evenly.Reject}), evenly.MarginalOptions{Epsilon: 0.01})
	hub, knot, dead := laws.Variables[0].Values[0], laws.Variables[len(laws.Variables)-2].Values[0], laws.Variables[len(laws.Variables)-1].Values
	if !laws.Certain || laws.Exact || hub.Probability == 0 || hub.High > 1e-6 || knot.Low > 0.5 || knot.High < 0.5 || dead[0].Low != 1 || dead[1].High != 0 {
		t.Errorf("certain: %t; a hub is false with %+v, a knot with %+v, and the dead variable has %+v", laws.Certain, hub, knot, dead)
	}
}

func TestACountOutOfTimeGivesItsBounds(t *testing.T) {
	ctx, expire := context.WithCancelCause(t.Context())
	defer expire(nil)
	prepared := prepare(t, tangled(t), evenly.Options{Progress: func(p evenly.Progress) {
		if strings.Contains(p.Stage, "gap") {
			expire(context.DeadlineExceeded)
		}
	}})
	_, err := prepared.Count(ctx, evenly.CountOptions{})
	wantError(t, err, context.DeadlineExceeded, "The count is certain to lie between 7.1448e+541 and 7.14")
}

func TestTheLinuxKernel(t *testing.T) {
	dir := os.Getenv("EVENLY_DATA")
	if dir == "" || testing.Short() {
		t.Skip("needs a directory of real files in EVENLY_DATA, and no -short")
	}
	p, _, err := evenly.ReadFile(t.Context(), filepath.Join(dir, "feature-models", "linux-2.6.33.3.dimacs"), evenly.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	prepared := prepare(t, p, evenly.Options{})
	checkCount(t, count(t, prepared, evenly.CountOptions{Epsilon: 1e-6}), "log10=1414.379011±0.000001")
	const samples, mean, deviation = 10_000, 3351.29, 45
	features := 0
	for _, eight := range []byte(written(t, prepared, evenly.SampleOptions{Count: samples, Seed: 1, Format: evenly.Bits})) {
		features += bits.OnesCount8(eight)
	}
	if got := float64(features) / samples; math.Abs(got-mean) > 4.5*deviation/math.Sqrt(samples) {
		t.Errorf("a sample has %v features on average, want %v", got, mean)
	}
}
