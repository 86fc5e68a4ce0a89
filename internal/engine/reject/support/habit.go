package support

import (
	"github.com/evenly/evenly/internal/cnf"
)

// habit is inferences that unit propagation has drawn, in its order. Drawn again with no branch and no bookkeeping, they do
// most of its work on other lanes at a twentieth of the cost. Each follows from a clause, so a poor habit only wastes time.
type habit struct {
	inferences []inference
	// scratch is a literal that no clause has.
	scratch cnf.Lit
	// It watches some propagations first, to learn how long it may grow.
	watched, steps int
	room           int
}

// An inference sets a literal to before OR (a AND b).
type inference struct{ out, before, a, b cnf.Lit }

// watch notes the steps of a propagation.
func (h *habit) watch(steps int) {
	const (
		worthLearning     = 32
		stepsPerInference = 2
	)
	if h.watched < worthLearning {
		if h.watched, h.steps = h.watched+1, h.steps+steps; h.watched == worthLearning {
			h.room = h.steps / worthLearning / stepsPerInference
		}
	}
}

func (h *habit) learning() bool { return len(h.inferences) < h.room }

// learn notes that a clause has forced one of its literals.
func (h *habit) learn(clause []cnf.Lit, forced cnf.Lit) {
	a, b := cnf.True, cnf.True
	for _, lit := range clause {
		if lit == forced {
			continue
		} else if a != cnf.True {
			h.inferences, b = append(h.inferences, inference{h.scratch, cnf.False, a, b}), h.scratch
		}
		a, b = b, lit.Not()
	}
	h.inferences = append(h.inferences, inference{forced, forced, a, b})
}

// follow returns its steps. Where there is no solution it may make a literal both true and false, which breaks the clause that it came from.
func (h *habit) follow(words []uint64) (steps int) {
	inferences := h.inferences
	for i := range inferences {
		in := &inferences[i]
		words[in.out] = words[in.before] | words[in.a]&words[in.b]
	}
	return len(inferences) / 3
}
