package expr

import (
	"errors"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/limit"
)

func fail(reason string) { abort.With(errors.New(reason)) }

func check(err error) {
	if err != nil {
		abort.With(err)
	}
}

func checkTerms(count int) {
	check(limit.Check("terms in one expression", int64(count), limit.ExpressionTerms))
}
