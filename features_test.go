package evenly_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/evenly/evenly"
)

func TestOnlyAGivenDirectoryIsSearchedForImports(t *testing.T) {
	const model = "imports\n part\nfeatures\n part.P\n"
	dir := t.TempDir()
	path := filepath.Join(dir, "main.uvl")
	if err := errors.Join(os.WriteFile(path, []byte(model), 0o666), os.WriteFile(filepath.Join(dir, "part.uvl"), []byte("features\n P\n"), 0o666)); err != nil {
		t.Fatal(err)
	}
	if p, _, err := evenly.ReadFile(t.Context(), path, evenly.ReadOptions{Name: "another name"}); err != nil || fmt.Sprint(p.Vars()) != "[part.P]" {
		t.Errorf("ReadFile gave %v", err)
	}
	if _, _, err := evenly.Read(t.Context(), strings.NewReader(model), evenly.ReadOptions{Directory: dir}); err != nil {
		t.Errorf("Read with a directory gave %v", err)
	}
	_, _, err := evenly.Read(t.Context(), strings.NewReader(model), evenly.ReadOptions{Name: path})
	if bad, ok := errors.AsType[*evenly.InputError](err); !ok || bad.Line != 2 {
		t.Errorf("Read with a name alone gave %v, want an error on line 2", err)
	}
}

func TestProjectConcreteCountsEachProductOnce(t *testing.T) {
	// The comparison needs a helper. It rules X out in two of the eight products.
	const model = "features\n R {abstract}\n  optional\n   X {abstract}\n   A {p 1}\n   B {p 1}\n   C {p 1}\nconstraints\n A & X <=> sum(p) > 1 & X\n"
	p := read(t, model, evenly.ReadOptions{})
	if got := fmt.Sprint(p.Vars(), count(t, prepare(t, p, evenly.Options{}), evenly.CountOptions{})); got != "[R X A B C] 14" || p.Projected() {
		t.Errorf("with all features: %s", got)
	}
	p.ProjectConcrete()
	if got := fmt.Sprint(p.Vars(), count(t, prepare(t, p, evenly.Options{}), evenly.CountOptions{})); got != "[A B C] 8" || !p.Projected() {
		t.Errorf("with the concrete features: %s", got)
	}
	formula := read(t, "p cnf 1 0\n", evenly.ReadOptions{})
	if formula.ProjectConcrete(); !errors.Is(formula.Err(), evenly.ErrUsage) {
		t.Errorf("a formula gave %v, want a wrong use", formula.Err())
	}
}

func TestTheReasonListsWhatConflicts(t *testing.T) {
	p := read(t, "p cnf 3 3\nc p weight 1 0 0\n2 3 0\n1 2 0\n1 -2 0\n", evenly.ReadOptions{})
	const want = "\nThese cannot all hold:\n  constraint 2 at line 4 (clause 1 2)\n  constraint 3 at line 5 (clause 1 -2)\n  that no variable has a value of weight 0"
	if got := count(t, prepare(t, p, evenly.Options{}), evenly.CountOptions{}).Reason; !strings.HasSuffix(got, want) {
		t.Errorf("the reason is %q", got)
	}
	p = new(evenly.Problem)
	x, y := p.Int("x", 1, 3), p.Int("y", 1, 2)
	p.AllDifferent(x, y)
	given := []evenly.Lit{x.Is(3).Not(), x.Is(2).Not(), y.Is(1)}
	if got := count(t, prepare(t, p, evenly.Options{Given: given}), evenly.CountOptions{}).Reason; !strings.Contains(got, "x!=3\n  the given value x!=2\n  the given value y=1\n  constraint 1") {
		t.Errorf("the reason is %q", got)
	}
}

func TestHelpersAreNotBlamed(t *testing.T) {
	p := read(t, "features\n R\n  optional\n   X\n   A {p 1}\n   B {p 1}\n   C {p 1}\nconstraints\n X <=> sum(p) > 1\n", evenly.ReadOptions{})
	_, err := prepare(t, p, evenly.Options{Engine: evenly.Repair}).Guarantee(t.Context())
	if want := `constraint "X <=> sum(p) > 1" at line 9 (a piece of it, on `; err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "helper") {
		t.Errorf("got %v, want a refusal that has %s", err, want)
	}
}
