// Package enginetest is the suite of exactness tests that every engine runs.
//
// All seeds are fixed. A test fails on evidence that an exact engine gives about once in 100,000 runs,
// so a failure is a bug. Setting EVENLY_EFFORT to a number multiplies the draws by it.
package enginetest

import (
	"cmp"
	"context"
	"math/big"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
)

// Reach is a class of problems. An engine fails the suite if it refuses one of its class.
type Reach uint8

const (
	// Sparse problems have a certificate even with caps well above the largest violation with one pin.
	Sparse Reach = 1 << iota
	// Certified problems have one with caps just at that violation.
	Certified
	// Dense problems need none, but are small or have only short-range constraints.
	Dense
)

// Engine is an engine under test.
type Engine struct {
	// Prepare is given problems as they are built: they have values of weight 0 and unused variables.
	Prepare func(ctx context.Context, p *csp.Problem) (engine.Sampler, error)
	Takes   Reach
	// Local demands an engine.LocalSampler.
	Local bool
	// Estimates demands an engine.Estimator, as Local does.
	Estimates bool
	// Beyond names the families that the engine cannot take, however sparse they are.
	Beyond []string
	// Count, if not nil, gives the exact weight of the solutions.
	Count func(engine.Sampler) *big.Rat
	// Effort scales the draws on small problems and for counts; 0 means 1.
	Effort float64
}

const (
	alarmP = 1e-5
	alarmZ = 4.5
)

// Run runs the whole suite.
func Run(t *testing.T, e Engine) {
	t.Run("small", e.testSmall)
	t.Run("lanes", e.testLanes)
	t.Run("banded", e.testBanded)
	t.Run("random", e.testRandom)
	t.Run("chains", e.testChains)
	if e.Local || e.Estimates {
		t.Run("coverage", e.testCoverage)
		t.Run("links", e.testLinks)
	}
}

// RunSmall runs the part of the suite that enumerates. It is for a path that cannot finish the large problems alone.
func RunSmall(t *testing.T, e Engine) { e.testSmall(t) }

// RunEstimating runs all of the suite that needs no large problem, for an engine.Estimator that has no local draws.
func RunEstimating(t *testing.T, e Engine) {
	t.Run("small", e.testSmall)
	t.Run("lanes", e.testLanes)
	t.Run("coverage", e.testCoverage)
	t.Run("links", e.testLinks)
}

func (e Engine) families() []family {
	return slices.DeleteFunc(families(), func(f family) bool { return slices.Contains(e.Beyond, f.name) })
}

func (e Engine) mustPrepare(t *testing.T, p *csp.Problem) engine.Sampler {
	t.Helper()
	sampler, err := e.Prepare(t.Context(), p)
	if err != nil {
		t.Fatalf("the engine refuses a problem within its reach: %v", err)
	}
	return sampler
}

// Scaled adjusts a number of draws to -short and EVENLY_EFFORT.
func Scaled(draws int) int {
	if effort, err := strconv.ParseFloat(os.Getenv("EVENLY_EFFORT"), 64); err == nil {
		return int(float64(draws) * effort)
	}
	if testing.Short() {
		return draws / 25
	}
	return draws
}

func (e Engine) draws(usual int) int {
	return max(Scaled(int(float64(usual)*cmp.Or(e.Effort, 1))), 10)
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}
