// Package limit states how large a problem may be. Readers and builders check a limit before they allocate.
package limit

import "fmt"

// The limits. docs/formats.md lists them for users.
const (
	Variables         = 50_000_000
	Constraints       = 500_000_000
	Literals          = 1_000_000_000 // over all constraints
	DomainSize        = 1 << 16
	TableCells        = 50_000_000 // tuples times width, in one table
	DiagramEdges      = 50_000_000 // in the decision diagram of one constraint
	Nesting           = 1000       // of XML elements, and of expressions
	ElementBytes      = 256 << 20  // in one XML element, which is read whole
	ListItems         = 4_000_000  // in one XCSP3 list with its ranges spelt out, since a few bytes can name millions of variables
	ExpressionTerms   = 4 * ListItems
	HelperSteps       = 1_000_000 // of an automaton or a circuit that is spelt with helper variables
	Features          = 5_000_000
	ModelBytes        = 512 << 20 // in a file that is held whole: FlatZinc, or a feature model with all that it imports
	ImportedBytes     = 64 << 20  // of names and formulas, counted at each use, since imports can double at each level
	Imports           = 10_000    // files of one UVL model
	ImportDepth       = 100
	FlatZincVariables = 5_000_000
	FlatZincItems     = 200_000_000 // in all arrays, counted at each use
	WeightExponent    = 10_000
	NumberDigits      = 100_000 // in one weight, multiplier or coefficient
	WordBytes         = 64 << 20
	LineBytes         = 1 << 30 // where a line is read whole, as in a samples file
	DecompressedBytes = 32 << 30
	DictionaryBytes   = 256 << 20 // that a compressed file asks its decoder to keep
)

// Error says that an input is past a limit.
type Error struct {
	What  string // a plural noun: "variables"
	Limit int64
}

func (e *Error) Error() string { return fmt.Sprintf("too many %s: the limit is %d", e.What, e.Limit) }

// Check returns an *Error if size is above most.
func Check(what string, size, most int64) error {
	if size > most {
		return &Error{What: what, Limit: most}
	}
	return nil
}
