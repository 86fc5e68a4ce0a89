package encode

import (
	"math/bits"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/linear"
)

// parityPiece is the most literals whose parity is stated without a helper.
const parityPiece = 4

// row notes that an odd number of the literals are true.
func (e *encoder) row(lits []cnf.Lit) {
	row, odd := make(linear.Row, 0, len(lits)+1), int32(1)
	for _, lit := range lits {
		row, odd = append(row, lit.Var()), odd^lit.Sign()
	}
	if odd == 1 {
		row = append(row, cnf.True.Var())
	}
	if len(row) > 0 {
		e.rows = append(e.rows, row)
	}
}

// parities encodes each row as a tree.
func (e *encoder) parities() {
	for _, row := range e.rows {
		var lits []cnf.Lit
		odd := 0
		e.helper = cnf.Counted
		for _, v := range row {
			if v == cnf.True.Var() {
				odd = 1
			} else {
				lits, e.helper = append(lits, csp.Pos(v)), min(e.helper, e.Roles[v])
			}
		}
		for len(lits) > parityPiece {
			sum := e.AddVar(e.helper)
			e.parity([]cnf.Lit{lits[0], lits[1], sum}, 0)
			lits = append(lits[2:], sum)
		}
		e.parity(lits, odd)
	}
}

// parity forbids each assignment of a few literals whose number of true ones is not odd modulo 2.
func (e *encoder) parity(lits []cnf.Lit, odd int) {
	clause := make([]cnf.Lit, len(lits))
	for trues := range uint(1) << len(lits) {
		if bits.OnesCount(trues)%2 != odd {
			for i, lit := range lits {
				clause[i] = lit ^ cnf.Lit(trues>>i&1)
			}
			e.add(clause...)
		}
	}
}
