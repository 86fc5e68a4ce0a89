package support

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/meter"
)

func mustFind(t *testing.T, p *csp.Problem) *Proposal {
	t.Helper()
	proposal, err := Find(p, meter.New(t.Context(), 1<<26, 0), func(bool) {})
	if err != nil {
		t.Fatal(err)
	}
	return proposal
}

// acceptance also tests each trial that passes, if no variable is hidden.
func acceptance(t *testing.T, p *csp.Problem, proposal *Proposal, projected bool) float64 {
	t.Helper()
	const blocks = 32
	trials, b, passes := proposal.NewTrials(), block.New(block.LayoutOf(p)), 0
	for i := range uint64(blocks) {
		passed, err := trials.Draw(t.Context(), b, coin.NewSeed(i))
		if err != nil {
			t.Fatal(err)
		}
		passes += trials.Passes()
		for lane := range block.EachLane(passed &^ allIf(projected)) {
			if c, fails := p.FirstViolated(b.Values(nil, lane)); fails {
				t.Fatalf("a trial passed that breaks constraint %d", c)
			}
		}
	}
	return float64(passes) / float64(blocks*trials.Batch())
}

// TestWideCircuits has circuits of known count, on which a poor support would pass once in 2^24 trials or less.
func TestWideCircuits(t *testing.T) {
	const width = 24
	for _, test := range []struct {
		name     string
		build    func(b builder, x, y, z []csp.Lit) (shown []csp.Lit)
		log2     float64 // of the count
		branches int
	}{
		{"an equation", func(b builder, x, y, z []csp.Lit) []csp.Lit {
			b.clause(b.equal(z, b.sum(x, y)))
			return nil
		}, 2 * width, 1},
		{"a register", func(b builder, x, y, z []csp.Lit) []csp.Lit {
			b.clause(b.choose(b.input(), b.equal(z, x), b.choose(b.input(), b.equal(z, b.sum(x, y)), b.equal(z, y))))
			return nil
		}, 2*width + 2, 1},
		{"cases with no support in common", func(b builder, x, y, z []csp.Lit) []csp.Lit {
			w := b.word(width)
			b.clause(b.choose(b.input(), b.equal(x, y), b.equal(z, w)))
			return nil
		}, 3*width + 1, 2},
		{"a projection that hides an input", func(b builder, x, y, z []csp.Lit) []csp.Lit {
			b.clause(b.equal(z, b.sum(x, y)))
			return append(x, z...)
		}, 2 * width, 1},
		{"a projection with many extensions", func(b builder, x, y, z []csp.Lit) []csp.Lit {
			b.clause(b.equal(z, b.sum(x, y)))
			return z
		}, width, 1},
	} {
		for seed := range uint64(3) {
			b := newBuilder(seed)
			shownLits := test.build(b, b.word(width), b.word(width), b.word(width))
			numShown := b.NumVars()
			if shownLits != nil {
				b.Project(nil)
				for _, lit := range shownLits {
					b.SetRole(lit.Var(), csp.Shown)
				}
				numShown = len(shownLits)
			}
			p := b.shuffled()
			proposal := mustFind(t, p)
			rate := acceptance(t, p, proposal, shownLits != nil)
			log2 := proposal.LogMass()/math.Ln2 + float64(numShown) + math.Log2(rate)
			if rate < enough*0.8 || !(math.Abs(log2-test.log2) < 0.3) || len(proposal.branches) != test.branches {
				t.Errorf("%s, seed %d: %d branches pass at a rate of %v and count 2^%.2f, want %d and 2^%v",
					test.name, seed, len(proposal.branches), rate, log2, test.branches, test.log2)
			}
		}
	}
}

// TestSearchEndsInBatches has a random formula of which few trials pass, even after many splits.
func TestSearchEndsInBatches(t *testing.T) {
	b := newBuilder(1)
	b.word(60)
	for range 130 {
		b.clause(b.some(3)...)
	}
	s, gained := &search{meter: meter.New(t.Context(), 1<<27, 0)}, false
	for s.start(b.Problem); s.improve(); {
		gained = gained || s.gaining()
	}
	blocks := batchBlocks(len(s.nodes), s.passes)
	if rate := acceptance(t, b.Problem, mix(s.nodes, blocks), false); !gained || blocks == 1 || rate == 0 {
		t.Errorf("gaining is %v, and %d branches pass at a rate of %v in batches of %d blocks", gained, len(s.nodes), rate, blocks)
	}
}

// TestSeedAlone draws each seed with new scratch, and with scratch whose solver, guesses and habit have a history.
func TestSeedAlone(t *testing.T) {
	asked, inferences := 0, 0
	for seed := range uint64(30) {
		p := randomClauses(seed)
		proposal, err := Find(p, meter.New(t.Context(), 0, 0), func(bool) {})
		if errors.Is(err, engine.ErrNoSolution) {
			continue
		}
		used, first, second := proposal.NewTrials(), block.New(block.LayoutOf(p)), block.New(block.LayoutOf(p))
		for i := range uint64(45) {
			got, _ := used.Draw(t.Context(), first, coin.NewSeed(i))
			want, _ := proposal.NewTrials().Draw(t.Context(), second, coin.NewSeed(i))
			differ := got ^ want
			for plane := range first.Planes {
				differ |= want & (first.Planes[plane] ^ second.Planes[plane])
			}
			if differ != 0 {
				t.Fatalf("problem %d, block %d: lanes %x depend on what was drawn before", seed, i, differ)
			}
		}
		if c := used.runners[0].completer; c != nil {
			asked, inferences = asked+c.asked, inferences+len(c.habit.inferences)
		}
	}
	if asked == 0 || inferences == 0 {
		t.Errorf("the solver was asked %d times, and the habits have %d inferences", asked, inferences)
	}
}

func TestErrors(t *testing.T) {
	b := newBuilder(0)
	x, y := b.word(8), b.word(8)
	b.clause(b.equal(b.sum(x, y), b.word(8)))
	if _, err := Find(b.Problem, meter.New(t.Context(), 100, 0), func(bool) {}); !errors.Is(err, engine.ErrBudget) {
		t.Errorf("with 100 steps: %v", err)
	}
	if _, err := Find(b.Problem, meter.New(t.Context(), 0, 1000), func(bool) {}); !errors.Is(err, engine.ErrMemory) {
		t.Errorf("with 1,000 bytes: %v", err)
	}
	stopped := errors.New("stopped")
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(stopped)
	if _, err := Find(b.Problem, meter.New(ctx, 0, 0), func(bool) {}); !errors.Is(err, stopped) {
		t.Errorf("Find after cancelling: %v", err)
	}
	trials := mustFind(t, b.Problem).NewTrials()
	if _, err := trials.Draw(ctx, block.New(block.LayoutOf(b.Problem)), coin.NewSeed(0)); !errors.Is(err, stopped) {
		t.Errorf("Draw after cancelling: %v", err)
	}
	b.clause(b.equal(b.sum(x[:3], y[:3]), b.sum(y[:3], x[:3])).Not())
	if _, err := Find(b.Problem, meter.New(t.Context(), 0, 0), func(bool) {}); !errors.Is(err, engine.ErrNoSolution) {
		t.Errorf("where x + y differs from y + x: %v", err)
	}
}
