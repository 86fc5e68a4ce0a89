package csp

import (
	"math/big"

	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
)

// The model shares these words with its kinds. Package rules documents them.
type (
	// Domain is a variable's values and their weights.
	Domain = rules.Domain
	// Rule is what a constraint demands of its scope.
	Rule = rules.Rule
	// Diagram is a rule as a decision diagram.
	Diagram = rules.Diagram
)

// Free is the pin of a variable that has none.
const Free = rules.Free

// Clause demands that some literal is true.
func Clause() Rule { return kinds.Clause() }

// NewDomain returns the domain of these values, at least one. It keeps the slices.
func NewDomain(numbers []int, symbols []string, weights []*big.Rat) *Domain {
	return rules.NewDomain(numbers, symbols, weights)
}

// Range returns the unweighted domain of size consecutive numbers, starting at first.
func Range(first, size int) *Domain { return rules.Range(first, size) }

// NoPins returns size times Free.
func NoPins(size int) []int32 { return rules.NoPins(size) }
