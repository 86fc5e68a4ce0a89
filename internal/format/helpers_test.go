package format_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format"
)

// read gives the file no telling name, so that its format must come from its content.
func read(t *testing.T, text string, options format.Options) (*format.File, error) {
	t.Helper()
	return format.Read(t.Context(), strings.NewReader(text), "f", options)
}

func mustRead(t *testing.T, text string, options format.Options) *format.File {
	t.Helper()
	file, err := read(t, text, options)
	if err != nil {
		t.Fatalf("%v, reading %.200q", err, text)
	}
	return file
}

// count tries every assignment, and weighs each assignment of the shown variables once.
func count(p *csp.Problem) *big.Rat {
	values, seen, total := make([]int32, p.NumVars()), map[string]bool{}, new(big.Rat)
	for carry := 0; ; {
		if _, violated := p.FirstViolated(values); !violated {
			weight, shown := big.NewRat(1, 1), []byte{}
			for v, value := range values {
				if p.Role(int32(v)) != csp.Hidden {
					weight, shown = weight.Mul(weight, p.Domain(int32(v)).Weight(value)), append(shown, byte(value))
				}
			}
			if !seen[string(shown)] {
				seen[string(shown)] = true
				total.Add(total, weight)
			}
		}
		for carry = 0; carry < len(values) && int(values[carry]) == p.Domain(int32(carry)).Size()-1; carry++ {
			values[carry] = 0
		}
		if carry == len(values) {
			break
		}
		values[carry]++
	}
	if p.Multiplier != nil {
		total.Mul(total, p.Multiplier)
	}
	return total
}

// describe spells out all that a problem holds, to compare two.
func describe(p *csp.Problem) string {
	var text strings.Builder
	for v := range int32(p.NumVars()) {
		fmt.Fprintln(&text, p.Name(v), p.Role(v), p.Domain(v).Numbers, p.Domain(v).Weights)
	}
	for c := range int32(p.NumConstraints()) {
		fmt.Fprintf(&text, "%v %+v\n", p.Scope(c), p.Rule(c))
	}
	return text.String()
}

// example is a file and what reading it must give. In text, "|" stands for a line end, and "¦" for a bar.
type example struct {
	name, text string
	options    format.Options
	count      string
	notice     string // the start of the only one, if there is one
	err        string // the start of the error, if there is one
}

func (e example) content() string { return strings.NewReplacer("|", "\n", "¦", "|").Replace(e.text) }

func runExamples(t *testing.T, examples []example) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			file, err := read(t, e.content(), e.options)
			if e.err != "" || err != nil {
				if err == nil || e.err == "" || !strings.HasPrefix(err.Error(), e.err) {
					t.Fatalf("got the error %v, want %q", err, e.err)
				}
				return
			}
			if want, _ := new(big.Rat).SetString(e.count); count(file.Problem).Cmp(want) != 0 {
				t.Errorf("the count is %s, want %s", count(file.Problem).RatString(), e.count)
			}
			if len(file.Notices) != min(len(e.notice), 1) || e.notice != "" && !strings.HasPrefix(file.Notices[0].String(), e.notice) {
				t.Errorf("got the notices %v, want %q", file.Notices, e.notice)
			}
		})
	}
}
