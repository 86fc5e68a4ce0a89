package preprocess

import (
	"slices"

	"github.com/evenly/evenly/internal/circuit"
	"github.com/evenly/evenly/internal/cnf"
)

// Log tells how to give values to the counted variables that were removed.
type Log struct {
	// Read from last to first, each rule makes its first literal true where all its others are false.
	rules cnf.Clauses
	// aliases pairs a removed literal with the one that replaced it.
	aliases [][2]cnf.Lit
	// leaves were removed after all the others.
	leaves []leaf
}

func (l *Log) logAlias(lit, by cnf.Lit) {
	l.rules.Append(lit, by.Not())
	l.rules.Append(lit.Not())
	l.aliases = append(l.aliases, [2]cnf.Lit{lit, by})
}

// Restore completes 64 solutions of the simplified formula, held one word a variable.
func (l *Log) Restore(words []uint64, rng *circuit.Random) {
	l.restoreLeaves(words, rng)
	for index := l.rules.Len() - 1; index >= 0; index-- {
		rule := l.rules.At(index)
		satisfied := uint64(0)
		for _, lit := range rule[1:] {
			satisfied |= cnf.Lanes(words, lit)
		}
		words[rule[0].Var()] ^= ^satisfied &^ cnf.Lanes(words, rule[0])
	}
}

// RestoreMarginals completes the probabilities, by literal, of the variables that were Kept.
func (l *Log) RestoreMarginals(marginals []float64) {
	marginals[cnf.True], marginals[cnf.False] = 1, 0
	l.restoreLeafMarginals(marginals)
	for _, alias := range slices.Backward(l.aliases) {
		lit, by := alias[0], alias[1]
		marginals[lit], marginals[lit.Not()] = marginals[by], marginals[by.Not()]
	}
}
