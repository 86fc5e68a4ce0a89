package enginetest

import (
	"testing"

	"github.com/evenly/evenly/internal/audit"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
)

// SwapBalance audits draws from a problem of any size that has totals or all-differents, where flips may be blind.
// It fails if swap balance has no power there.
func SwapBalance(t *testing.T, p *csp.Problem, sampler engine.WorkerMaker, draws int) {
	t.Helper()
	spelt, err := p.Spelt() // swaps through pairs and sums are cheap, so more are made
	if err != nil {
		t.Fatal(err)
	}
	report := auditDraws(t, spelt, sampler, draws, audit.Options{AlwaysSwap: true})
	swaps := report.Tests[3]
	if !swaps.Power {
		t.Errorf("swap balance has no power: %s", swaps.Detail)
	}
	t.Logf("swap balance has p = %.2g in %d draws: %s", swaps.P, draws, swaps.Detail)
}
