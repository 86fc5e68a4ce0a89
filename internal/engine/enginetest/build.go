package enginetest

import (
	"context"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/lemma"
)

// family is a kind of constraint on a pattern of domains, from which problems are made as dense as a reach allows.
type family struct {
	name string
	// domains has the weights of each variable of a small problem. Larger ones repeat the pattern.
	domains           [][]int64
	narrowest, widest int
	add               adder
	denseOnly         bool
}

// draft is a constraint that can be added to any number of problems.
type draft struct {
	vars []int32
	seed uint64
}

func weights(whole ...int64) (exact []*big.Rat) {
	for _, weight := range whole {
		exact = append(exact, big.NewRat(weight, 1))
	}
	return exact
}

func (f family) build(vars int, drafts []draft) *csp.Problem {
	p := &csp.Problem{}
	for v := range vars {
		pattern := f.domains[v%len(f.domains)]
		d, err := p.SharedDomain(csp.Range(0, len(pattern)).Numbers, nil)
		must(err)
		if p.AddVar(d); slices.Min(pattern) != 1 || slices.Max(pattern) != 1 {
			must(p.SetWeights(int32(v), weights(pattern...)))
		}
	}
	for _, d := range drafts {
		must(f.add(p, d.vars, rand.New(rand.NewPCG(d.seed, 0))))
	}
	spelt, err := p.Spelt()
	must(err)
	return spelt
}

func (f family) largestDomain() int {
	return len(slices.MaxFunc(f.domains, func(a, b []int64) int { return len(a) - len(b) }))
}

// thrift divides the draws. The leaves of a recursion enumerate shared variables, which is dear on large domains.
func (f family) thrift(reach Reach) int {
	if reach != Sparse {
		return 1
	}
	size := f.largestDomain()
	return min(size*size*size/8, 100)
}

// small adds random constraints for as long as the problem stays within reach.
func (f family) small(reach Reach) *csp.Problem {
	rng := rand.New(rand.NewPCG(1, uint64(reach)))
	var kept []draft
	most := 14
	if reach == Sparse {
		most = 5
	}
	for attempt := 0; attempt < 60 && len(kept) < most; attempt++ {
		next := draft{seed: rng.Uint64()}
		width := f.narrowest + rng.IntN(f.widest-f.narrowest+1)
		if reach == Dense {
			width = max(2, width-f.narrowest/3)
		}
		for _, v := range rng.Perm(len(f.domains))[:width] {
			next.vars = append(next.vars, int32(v))
		}
		p := f.build(len(f.domains), append(kept, next))
		if reach == Dense && hasManySolutions(p, rng) || reach != Dense && certifies(p, reach) {
			kept = append(kept, next)
		}
	}
	return f.build(len(f.domains), kept)
}

// banded lays constraints along a line, overlapping as much as the reach allows.
func (f family) banded(reach Reach, vars int) *csp.Problem {
	closest := 1
	if reach != Certified {
		// The other engines enumerate the variables that constraints share.
		closest = f.widest - max(1, 7-2*f.largestDomain())
		vars = vars * 2 / f.largestDomain()
	}
	for stride := closest; stride <= f.widest; stride++ {
		var drafts []draft
		for first := 0; first+f.widest <= vars; first += stride {
			next := draft{seed: uint64(first % 7)}
			for v := range f.widest {
				next.vars = append(next.vars, int32(first+v))
			}
			drafts = append(drafts, next)
		}
		// A certificate also shows that there are solutions, and flips between them.
		if p := f.build(vars, drafts); certifies(p, reach) {
			return p
		}
	}
	panic("no banded problem of " + f.name + " is within reach")
}

func certifies(p *csp.Problem, reach Reach) bool {
	network, err := csp.Link(context.Background(), p)
	must(err)
	caps := lemma.OnePinCaps(network)
	if reach == Sparse {
		for shape := range caps {
			caps[shape] *= 3
		}
	}
	certificate, err := lemma.Certify(context.Background(), network, caps)
	must(err)
	return len(certificate.Refused) == 0
}

// hasManySolutions says that some of a few hundred draws from the product measure is a solution.
func hasManySolutions(p *csp.Problem, rng *rand.Rand) bool {
	stream, values := coin.NewStream(rng.Uint64()), make([]int32, p.NumVars())
	for range 200 {
		for v := range values {
			values[v] = p.Domain(int32(v)).Draw(stream)
		}
		if _, fails := p.FirstViolated(values); !fails {
			return true
		}
	}
	return false
}
