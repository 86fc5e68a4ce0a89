package expr

import (
	"fmt"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/limit"
)

func fail(format string, args ...any) { abort.With(fmt.Errorf(format, args...)) }

func check(err error) {
	if err != nil {
		abort.With(err)
	}
}

func checkTerms(count int) {
	check(limit.Check("terms in one expression", int64(count), limit.ExpressionTerms))
}
