package bound

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

func TestLogarithms(t *testing.T) {
	tabulate()
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		a, b := 80*rng.Float64()-40, 80*rng.Float64()-40
		if x := math.Exp2(a); math.Abs(Exp(a)/x-1) > 1e-15 || math.Abs(Log(x)-a) > 1e-14 {
			t.Fatalf("at %v, Exp is %v and its Log %v", a, Exp(a), Log(x))
		}
		if excess := addUp(a, b) - math.Log2(math.Exp2(a)+math.Exp2(b)); excess <= 0 || excess > 1e-5 {
			t.Fatalf("addUp(%v, %v) is off by %v", a, b, excess)
		}
	}
}

const size = 11

// randomFormula has a choice, short and long clauses, and weights that may be very uneven.
func randomFormula(rng *rand.Rand) (vars []int32, clauses *cnf.Clauses, weights []float64) {
	clauses, weights = new(cnf.Clauses), make([]float64, 2*size)
	spread := []float64{0, 3, 50, 1e5}[rng.IntN(4)]
	for v := range int32(size) {
		vars, weights[csp.Pos(v)], weights[csp.Neg(v)] = append(vars, v), spread*rng.Float64(), spread*rng.Float64()
	}
	literals := func(count int) (lits []cnf.Lit) {
		for _, v := range rng.Perm(size)[:count] {
			lits = append(lits, csp.Pos(int32(v))^cnf.Lit(rng.IntN(2)))
		}
		return lits
	}
	rivals := literals(rng.IntN(6))
	for i, a := range rivals {
		for _, b := range rivals[:i] {
			clauses.Append(a, b)
		}
	}
	for range 5 + rng.IntN(25) {
		clauses.Append(literals(2 + rng.IntN(5))...)
	}
	return vars, clauses, weights
}

// logWeight is Never for an assignment that breaks a clause.
func logWeight(assignment []cnf.Lit, clauses *cnf.Clauses, weights []float64) (log float64) {
next:
	for clause := range clauses.All() {
		for _, lit := range clause {
			if assignment[lit.Var()] == lit {
				continue next
			}
		}
		return Never
	}
	for _, lit := range assignment {
		log += weights[lit]
	}
	return log
}

func TestBoundsHoldInAllAndAtEachDraw(t *testing.T) {
	m, stream, assignment, uncut := meter.New(t.Context(), 0, 0), coin.NewStream(1), make([]cnf.Lit, size), 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 3))
		vars, clauses, weights := randomFormula(rng)
		style := Style{Width: 1 + rng.IntN(9), Idle: 20 * rng.Float64(), Long: 2 + rng.IntN(6), Lean: rng.Float64(), Reach: 20, Doubt: 1e-9, Sweeps: rng.IntN(4)}
		r, total := New(vars, clauses, weights, style, m), Never
		for code := range 1 << size {
			for _, v := range vars {
				assignment[v] = csp.Pos(v) ^ cnf.Lit(code>>v&1)
			}
			total = Add(total, logWeight(assignment, clauses, weights))
		}
		if !(r.Log >= total) {
			t.Fatalf("seed %d: the bound is %v, and the truth %v", seed, r.Log, total)
		} else if len(r.Cuts) == 0 && style.Long >= 6 {
			if uncut++; r.Log > total+1e-4 {
				t.Fatalf("seed %d: nothing was relaxed, but the bound is %v and the truth %v", seed, r.Log, total)
			}
		}
		for i := 0; i < 20 && r.Log > Never; i++ {
			if chance := r.Draw(assignment, stream, m); chance > Never && !(logWeight(assignment, clauses, weights)-r.Log <= chance) {
				t.Fatalf("seed %d: a solution is drawn less often than its share of the bound", seed)
			}
		}
	}
	if uncut < 10 {
		t.Errorf("only %d formulas had no cut", uncut)
	}
}

func TestSumsAndTheirMarginalsAreBracketed(t *testing.T) {
	m, assignment, lossy := meter.New(t.Context(), 0, 0), make([]cnf.Lit, size), 0
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 4))
		vars, clauses, weights := randomFormula(rng)
		var sum *Sum
		for steps := 100.0; sum == nil && steps < 1e6; steps *= 2 { // the least that will do leaves out the most
			sum = NewSum(vars, clauses, weights, Style{Width: 2, Idle: 3, Long: 2, Reach: 20, Doubt: 1e-9, Sweeps: 2}, 0, steps, m)
		}
		if sum == nil {
			continue
		} else if sum.LogLoss > sum.Log-20 {
			lossy++
		}
		total, truths, got := 0.0, make([]float64, 2*size), make([]float64, 2*size)
		for code := range 1 << size {
			for _, v := range vars {
				assignment[v] = csp.Pos(v) ^ cnf.Lit(code>>v&1)
			}
			share := Exp(logWeight(assignment, clauses, weights) - sum.Log)
			total += share
			for _, lit := range assignment {
				truths[lit] += share
			}
		}
		sum.Marginals(got)
		got, truths = append(got, 1), append(truths, total)
		for lit, truth := range truths {
			if factor := Exp(4 * sum.Rounding); truth > got[lit]*factor+1e-290 || truth < got[lit]/factor-Exp(sum.LogLoss-sum.Log)-1e-290 {
				t.Fatalf("seed %d: literal %d has the share %v, and %+v says %v", seed, lit, truth, sum, got[lit])
			}
		}
	}
	if lossy < 8 {
		t.Errorf("only %d sums left out a clause that matters", lossy)
	}
}
