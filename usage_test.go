package evenly_test

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/evenly/evenly"
)

func TestWrongUseInBuildingIsNamed(t *testing.T) {
	var other evenly.Problem
	stranger := other.Bool("stranger")
	always := func([]int) bool { return true }
	for phrase, misuse := range map[string]func(p *evenly.Problem, flag, size evenly.Var){
		"constraint 1 (Clause): variable number 1 is of another problem": func(p *evenly.Problem, _, _ evenly.Var) { p.Clause(stranger.True()) },
		"(AllDifferent): a variable is the zero Var":                     func(p *evenly.Problem, flag, _ evenly.Var) { p.AllDifferent(flag, evenly.Var{}) },
		"(Linear): a variable is the zero Var":                           func(p *evenly.Problem, _, _ evenly.Var) { p.Linear(0, 1, evenly.Term{}) },
		"projection: variable number 1":                                  func(p *evenly.Problem, _, _ evenly.Var) { p.Project(stranger) },

		"variable backwards: ":           func(p *evenly.Problem, _, _ evenly.Var) { p.Clause(p.Int("backwards", 3, 2).Is(3)) },
		"variable empty: ":               func(p *evenly.Problem, _, _ evenly.Var) { p.Weigh(p.Symbol("empty")) },
		"variable twice: ":               func(p *evenly.Problem, _, _ evenly.Var) { p.IntOf("twice", 1, 1) },
		`two variables are named "flag"`: func(p *evenly.Problem, _, _ evenly.Var) { p.Bool("flag") },

		"negative":                          func(p *evenly.Problem, flag, _ evenly.Var) { p.Weigh(flag, 1, -1) },
		"variable flag has the weight NaN":  func(p *evenly.Problem, flag, _ evenly.Var) { p.Weigh(flag, 1, math.NaN()) },
		"variable flag has weight 0":        func(p *evenly.Problem, flag, _ evenly.Var) { p.Weigh(flag, 0, 0) },
		"weights: variable size":            func(p *evenly.Problem, _, size evenly.Var) { p.Weigh(size, 1, 2) },
		"variable size is not Boolean":      func(p *evenly.Problem, _, size evenly.Var) { p.Clause(size.True()) },
		`did you mean "large"?`:             func(p *evenly.Problem, _, size evenly.Var) { p.AtLeast(1, size.IsLabel("lagre")) },
		`variable flag has no value "2"`:    func(p *evenly.Problem, flag, _ evenly.Var) { p.Forbid([]evenly.Var{flag}, []int{2}) },
		"tuple 1 has 2 values for 1":        func(p *evenly.Problem, flag, _ evenly.Var) { p.Allow([]evenly.Var{flag}, []int{0, 1}) },
		"times variable size is too large":  func(p *evenly.Problem, _, size evenly.Var) { p.Linear(0, 1, size.Times(math.MaxInt)) },
		"(Xor): each literal must pick one": func(p *evenly.Problem, _, size evenly.Var) { p.Xor(size.Is(1)) },

		"the rule is nil":        func(p *evenly.Problem, flag, _ evenly.Var) { p.Require(nil, flag) },
		`"idle" has no function`: func(p *evenly.Problem, flag, _ evenly.Var) { p.Require(&evenly.Rule{Name: "idle"}, flag) },
		"lists variable flag twice": func(p *evenly.Problem, flag, _ evenly.Var) {
			p.Require(&evenly.Rule{Holds: always}, flag, flag)
		},
		`"shaky": its function Holds panicked: oops`: func(p *evenly.Problem, flag, _ evenly.Var) {
			p.Require(&evenly.Rule{Name: "shaky", Holds: func([]int) bool { panic("oops") }}, flag)
		},
	} {
		t.Run(phrase, func(t *testing.T) {
			var p evenly.Problem
			misuse(&p, p.Bool("flag"), p.Symbol("size", "small", "medium", "large"))
			p.Weigh(stranger) // only the first wrong use is reported
			wantError(t, p.Err(), evenly.ErrUsage, phrase)
			_, err := p.Prepare(t.Context(), evenly.Options{})
			wantError(t, err, evenly.ErrUsage, phrase)
		})
	}
}

func TestWrongOptionsAreNamed(t *testing.T) {
	var p evenly.Problem
	flag := p.Bool("flag")
	for phrase, options := range map[string]evenly.Options{
		`no engine "fast"`:                   {Engine: "fast"},
		"not for exact":                      {Engine: evenly.Exact, PaperConstants: true},
		"threads is -1":                      {Threads: -1},
		"memory limit is -1":                 {Memory: -1},
		"total variation is NaN":             {TotalVariation: math.NaN()},
		"given values: a variable is":        {Given: []evenly.Lit{{}}},
		"given values: variable flag has no": {Given: []evenly.Lit{flag.Is(7)}},
	} {
		_, err := p.Prepare(t.Context(), options)
		wantError(t, err, evenly.ErrUsage, phrase)
	}
}

func TestWrongQuestionsAreNamed(t *testing.T) {
	var p evenly.Problem
	size, shown, hidden := p.Int("size", 1, 3), p.Bool("shown"), p.Bool("hidden")
	p.Project(size, shown)
	ctx, prepared := t.Context(), prepare(t, &p, evenly.Options{})
	late := p.Bool("late")

	wantError(t, firstError(ctx, prepared, evenly.SampleOptions{Count: -1}), evenly.ErrUsage, "-1 samples")
	wantError(t, firstError(ctx, prepared, evenly.SampleOptions{Only: []evenly.Var{hidden}}), evenly.ErrHidden, "hidden")
	wantError(t, firstError(ctx, prepared, evenly.SampleOptions{Only: []evenly.Var{late}}), evenly.ErrUsage, "added after")
	wantError(t, prepared.WriteSamples(ctx, io.Discard, evenly.SampleOptions{Format: evenly.Bits}), evenly.ErrUsage, "size")
	wantError(t, prepared.WriteSamples(ctx, io.Discard, evenly.SampleOptions{Format: "xml"}), evenly.ErrUsage, "xml")
	wantError(t, prepared.WriteSamples(ctx, nil, evenly.SampleOptions{}), evenly.ErrUsage, "nil")
	_, err := prepared.Count(ctx, evenly.CountOptions{Epsilon: -1})
	wantError(t, err, evenly.ErrUsage, "epsilon is -1")
	_, err = prepared.Marginals(ctx, evenly.MarginalOptions{Delta: 1})
	wantError(t, err, evenly.ErrUsage, "delta is 1")

	var last error
	for sample, err := range prepared.Samples(ctx, evenly.SampleOptions{Count: 5, Only: []evenly.Var{size}}) {
		if last = err; err == nil {
			sample.Value(shown)
			wantError(t, sample.Err(), evenly.ErrUsage)
		}
	}
	wantError(t, last, evenly.ErrUsage, "variable shown is not in the sample")
}

func TestLookupSuggestsTheNearestName(t *testing.T) {
	p := read(t, "c 1 Radio\nc 2 Heater\np cnf 3 1\n1 2 3 0\n", evenly.ReadOptions{})
	for name, want := range map[string]int{"Heater": 1, "1": 0, "3": 2} {
		if v, err := p.Lookup(name); err != nil || v != p.Vars()[want] {
			t.Errorf("%s is %v, with the error %v", name, v, err)
		}
	}
	_, err := p.Lookup("Raido")
	if unknown, ok := errors.AsType[*evenly.UnknownError](err); !ok || unknown.Nearest() != "Radio" {
		t.Errorf("Raido gives %v", err)
	}
	_, err = p.Lookup("4")
	wantError(t, err, evenly.ErrUsage, "from 1 to 3")
}

func TestBadInputNamesItsLine(t *testing.T) {
	_, _, err := evenly.Read(t.Context(), strings.NewReader("p cnf 2 1\n1 two 0\n"), evenly.ReadOptions{Name: "bad.cnf"})
	if bad, ok := errors.AsType[*evenly.InputError](err); !ok || bad.File != "bad.cnf" || bad.Line != 2 {
		t.Errorf("the error is %v", err)
	}
}

// questions has one of each kind.
var questions = map[string]func(t *testing.T, p *evenly.Prepared) error{
	"Samples": func(t *testing.T, p *evenly.Prepared) error {
		return firstError(t.Context(), p, evenly.SampleOptions{Count: 500})
	},
	"WriteSamples": func(t *testing.T, p *evenly.Prepared) error {
		return p.WriteSamples(t.Context(), io.Discard, evenly.SampleOptions{Count: 500})
	},
	"Count": func(t *testing.T, p *evenly.Prepared) error {
		_, err := p.Count(t.Context(), evenly.CountOptions{Epsilon: 0.01})
		return err
	},
	"Marginals": func(t *testing.T, p *evenly.Prepared) error {
		_, err := p.Marginals(t.Context(), evenly.MarginalOptions{Epsilon: 0.2})
		return err
	},
}

// fickleRule is a clause whose functions all panic once a number of calls is used up.
func fickleRule(boxed bool, calls *atomic.Int64, fault error) *evenly.Rule {
	clause := someTrue()
	satisfied := func(values []int, pinned []bool) bool {
		if calls.Add(-1) < 0 {
			panic(fault)
		}
		return clause.Satisfied(values, pinned)
	}
	rule := &evenly.Rule{Name: "fickle", Holds: func(values []int) bool { return satisfied(values, nil) }}
	if boxed {
		rule.Satisfied = satisfied
		return rule
	}
	rule.DrawViolating = func(values []int, _ []bool, _ *rand.Rand) { clear(values) }
	rule.Violation = func(values []int, pinned []bool) float64 {
		violation := 1.0
		for _, isPinned := range pinned {
			if !isPinned {
				violation *= 0.75
			}
		}
		if satisfied(values, pinned) {
			return 0
		}
		return violation
	}
	return rule
}

// The rule panics ever later: in simplifying, in the pilot or the compiler, and in the threads that draw.
func TestARuleThatPanicsGivesAnError(t *testing.T) {
	fault := errors.New("out of cheese")
	for _, engine := range append(engines, evenly.Auto) {
		for name, ask := range questions {
			for allowed := int64(0); ; allowed = 1 + 8*allowed {
				var p evenly.Problem
				var calls atomic.Int64
				calls.Store(allowed)
				vars, _ := bools(&p, 17)
				for _, v := range vars {
					p.Weigh(v, 3, 1)
				}
				p.Require(fickleRule(engine == evenly.Auto, &calls, fault), vars...)
				prepared, err := p.Prepare(t.Context(), evenly.Options{Engine: engine, Threads: 3})
				if err == nil {
					err = ask(t, prepared)
				}
				if calls.Load() >= 0 && err == nil && allowed > 0 {
					break
				} else if !errors.Is(err, fault) {
					t.Fatalf("%s on %q after %d calls gives %v", name, engine, allowed, err)
				}
				wantError(t, err, evenly.ErrUsage, `"fickle"`, "panicked")
			}
		}
	}
}
