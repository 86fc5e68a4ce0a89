package format_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format"
	"github.com/evenly/evenly/internal/limit"
)

// abc has 8 configurations. Its first constraint is on line 8.
const abc = "features| R {p 1}|  optional|   A {p 2.5, on, doc 'x'}|   B {p -1, size {w 3}}|   C {p 4, on false}|constraints| "

func group(kind string) string {
	return "features| R|  optional|   P|    " + kind + "|     A|     B|     C"
}

var uvlExamples = []example{
	{name: "a root alone", text: "features|\tR", count: "1"},
	{name: "mandatory", text: group("mandatory"), count: "2"},
	{name: "optional", text: group("optional"), count: "9"},
	{name: "or", text: group("or"), count: "8"},
	{name: "alternative", text: group("ALTERNATIVE"), count: "4"},
	{name: "exactly", text: group("[2]"), count: "4"},
	{name: "none", text: group("[0]"), count: "2"},
	{name: "a range", text: group("[0..2]"), count: "8"},
	{name: "an open range", text: group("[2..*]"), count: "5"},
	{name: "more than there are", text: group("[4..99999999999999999999]"), count: "1"},
	{name: "several groups", text: "features| R|  or|   A|   B|  alternative|   C|   D|  or|   E", count: "6"},
	{name: "a preamble", text: "// c|/* x|y */|namespace a.b|include| Boolean.*| Arithmetic.aggregate-function|imports|" + abc, count: "8"},
	{name: "tabs to multiples of 8", text: "features|\tR|\t  or|   \t\tA|                B", count: "3"},
	{name: "comments", text: "features // f| R /* {a} */|// or|  /* x|*/|  or|   A|/**/|   B /* */ {abstract}", count: "3"},
	{name: "lines within brackets", text: "features| R {|a 1,|b [1,|[true, 'x'], {c}]}|  or|   A|   B|constraints| (A|&|B)", count: "1"},
	{name: "quoted names", text: `features| "or"|  or|   "a b//"|   "1.5"|   sum|   Boolean Größe'|constraints| "a b//" & "1.5" => "sum" & sum`, count: "13"},
	{name: "a type's name as a feature's", text: "features| String|  optional|   Integer {a}|   Real cardinality [1]", count: "4"},
	{name: "text in double quotes", text: `features| R {doc "a.b"}`, count: "1"},
	{name: "and before or", text: abc + "A ¦ B & C", count: "5"},
	{name: "not before and", text: abc + "!A & B", count: "2"},
	{name: "or before implies", text: abc + "A ¦ B => C", count: "5"},
	{name: "implies before iff", text: abc + "A => B <=> C| C", count: "3"},
	{name: "implies to the left", text: abc + "A => B => C", count: "5"},
	{name: "comparison before not", text: abc + "!A.p > 1 & B", count: "2"},
	{name: "truth values", text: abc + "(A.on ¦ C.on ¦ false) & true", count: "4"},
	{name: "constraints in attributes", text: "features| R {constraint A => B}|  optional|   A|   B {x 1, constraints [A ¦ B, !(A & B)]}", count: "1"},
	{name: "a sum", text: abc + "sum(p) >= 3.5", count: "5"},
	{name: "a sum below a feature", text: abc + "sum(p, A) + sum(C, p) == 6.5", count: "2"},
	{name: "an average", text: abc + "avg(p) == 2.5", count: "2"},
	{name: "an empty average", text: abc + "avg(p, C) == 0", count: "4"},
	{name: "averages with one divisor", text: "features| R|  optional|   A {p 1, q 4}|   B {p 5, q 1}|   C {p 2, q 3}|constraints| avg(p) > avg(q)", count: "3"},
	{name: "rounding", text: abc + "floor(A.p) + ceil(A.p) + floor(B.p) == 4", count: "2"},
	{name: "a nested attribute", text: abc + "B.size.w-1 == 2", count: "4"},
	{name: "exact decimals", text: abc + "0.1 + .2 == 3e-1 & 1 / 3 * 3 == 1 & 8 - 2 - 1 == 5 & 8 / 2 / -2 == -2", count: "8"},
	{name: "division by 0", text: abc + "A.p / C.p != 7", count: "4"},
	{name: "a negative divisor", text: abc + "A.p / B.p < 0", count: "2"},
	{name: "large prices within a formula", text: "features| R|  optional|   A {p 1000.01}|   B {p 2000.02}|   C {p 4000.05}|constraints| A <=> sum(p) > 5000.06", count: "4"},

	{name: "a misspelt feature", text: "features| Car|  or|   Radio|constraints| Car| (Car &|  Raido)", err: `f:8: there is no feature "Raido": did you mean "Radio"?`},
	{name: "a misspelt attribute", text: abc + "B.size.x > 1", err: `f:8: the feature "B" has no attribute "size.x": did you mean "size.w"?`},
	{name: "a misspelt sum", text: abc + "sum(pp) > 1", err: `f:8: no feature has the attribute "pp": did you mean "p"?`},
	{name: "a sum of text", text: abc + "sum(doc) > 1", err: `f:8: "sum(doc)" needs numbers, but the attribute of the feature at line 4`},
	{name: "a sum below an attribute", text: abc + "sum(p, A.p) > 1", err: `f:8: "A.p" is an attribute`},
	{name: "a feature as a number", text: abc + "A + B > 1", err: `f:8: the feature "A" is used as a number`},
	{name: "a number as a formula", text: abc + "A => B.p - 1", err: `f:8: "B.p - 1" is a number`},
	{name: "an attribute as a formula", text: abc + "A.p", err: `f:8: the attribute "A.p" is neither true nor false`},
	{name: "a chain of comparisons", text: abc + "1 < A.p < 3", err: `f:8: "1 < A.p" is true or false`},
	{name: "too many digits", text: abc + "A.p + 1e-30 > 1", err: "f:8: the numbers of this constraint have too many digits"},
	{name: "a string", text: abc + "A.doc == 'x'", err: `f:8: found the text "x": constraints on strings are not supported`},
	{name: "a length", text: abc + "len(A.doc) == 1", err: "f:8: found len: constraints on strings"},
	{name: "another function", text: abc + "max(p) == 1", err: `f:8: there is no function "max"`},
	{name: "a doubled operator", text: abc + "A && B", err: `f:8: found "&", expected a feature`},
	{name: "a missing operator", text: abc + "A B", err: `f:8: found "B", expected an operator`},
	{name: "a cut formula", text: abc + "A &| B", err: "f:8: found the end of the line, expected a feature"},
	{name: "a bracket left open", text: abc + "(A|", err: `f:8: this "(" is never closed`},
	{name: "a bracket left open for a while", text: abc + "(A| B| C", err: `f:9: found "B", expected ")" (within the "(" of line 8)`},
	{name: "a comment left open", text: abc + "/* A|", err: "f:8: this comment is never closed"},
	{name: "a quotation left open", text: abc + `"A| B"`, err: `f:8: the quotation mark " is not closed`},
	{name: "a typed feature", text: "features| R|  or|   Integer Size", err: `f:4: "Size" is a feature of type Integer, which is not supported`},
	{name: "feature cardinality", text: "features| R cardinality [0..1]", err: `f:2: "R" has a feature cardinality, which is not supported`},
	{name: "a name twice", text: "features| R|  or|   A|   \"A\"", err: `f:5: there is already a feature named "A", at line 4`},
	{name: "an attribute twice", text: "features| R {a 1, a 2}", err: `f:2: the feature "R" has the attribute "a" twice`},
	{name: "abstract as a number", text: "features| R {abstract 1}", err: `f:2: the attribute "abstract" is neither`},
	{name: "a name with a blank", text: "features| Tow bar", err: `f:2: found "bar", expected "{" or the end of the line (a name with blanks`},
	{name: "a name with a digit first", text: "features| 4WD", err: `f:2: "4WD" is no number`},
	{name: "a name with a sign", text: "features| A$", err: `f:2: the character '$' has no meaning`},
	{name: "two roots", text: "features| A| B", err: `f:3: "B" is indented like the root`},
	{name: "no group", text: "features| A|  B", err: `f:3: found "B", expected a group`},
	{name: "a group for a feature", text: "features| A|  or|   B|   optional|    C", err: `f:5: found the group "optional", expected a feature`},
	{name: "an empty group", text: "features| A|  or|  optional|   B", err: "f:3: this group is empty"},
	{name: "stray indentation", text: "features| A|  or|      B|    C", err: `f:5: the indentation of "C" matches no line`},
	{name: "bounds the wrong way", text: group("[2..1]"), err: "f:5: the bounds [2..1] are the wrong way round"},
	{name: "no features", text: "namespace A|", err: "f:2: the model has no features"},
	{name: "features twice", text: "features| A|features| B", err: `f:3: found "features" after the features`},
	{name: "a constraint that is not indented", text: "features| A|constraints|A", err: `f:4: found "A", expected "namespace"`},
	{name: "an import from nowhere", text: "imports| b|features| b.B", err: `f:2: cannot import "b.uvl": the model is not read from a file`},
	{name: "no such import", text: "features| b.B", err: `f:2: "b" is not among the imports`},
}

func TestUVL(t *testing.T) { runExamples(t, uvlExamples) }

func TestUVLNestingIsLimited(t *testing.T) {
	const deep = 100 * limit.Nesting
	var tree strings.Builder
	for level := range limit.Nesting + 1 {
		fmt.Fprintf(&tree, "%*sF%d|%*sor|", 2*level+1, "", level, 2*level+2, "")
	}
	for name, text := range map[string]string{
		"brackets":     abc + strings.Repeat("(", deep),
		"negations":    abc + strings.Repeat("!", deep) + "A",
		"minus signs":  abc + strings.Repeat("-", deep) + "1 > 0",
		"implications": abc + strings.Repeat("A => ", deep) + "B",
		"quotients":    abc + strings.Repeat("1 / ", deep) + "1 > 0",
		"attributes":   "features| R " + strings.Repeat("{a ", deep),
		"vectors":      "features| R {a " + strings.Repeat("[", deep),
		"the tree":     "features|" + tree.String(),
	} {
		_, err := read(t, example{text: text}.content(), format.Options{})
		if _, limited := errors.AsType[*limit.Error](err); !limited {
			t.Errorf("%s: got %v, want a limit", name, err)
		}
	}
	if file := mustRead(t, example{text: abc + strings.Repeat("A ¦ ", deep) + "B"}.content(), format.Options{}); count(file.Problem).RatString() != "6" {
		t.Errorf("a long clause has the count %v, want 6", count(file.Problem))
	}
}

func TestFeatureStatementsHaveTheUsersWords(t *testing.T) {
	text := "features| R|  mandatory|   M|  alternative|   A {p 1}|   B {p 2}|constraints| !(A&B)=>(A¦M)&B| sum(p)-(A.p-1)*2<=2"
	p := mustRead(t, example{text: text}.content(), format.Options{}).Problem
	var got []string
	for c := range int32(p.NumConstraints()) {
		got = append(got, fmt.Sprint(p.Statement(c).Line, " ", p.Statement(c).Name))
	}
	want := []string{
		"2 R is the root", "4 M is mandatory under R", "6 A is under R", "7 B is under R", "5 exactly 1 under R",
		"9 !(A & B) => (A | M) & B", "10 sum(p) - (A.p - 1) * 2 <= 2",
	}
	if got = slices.Compact(got); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAGroupIsOneConstraint(t *testing.T) {
	const children = 500
	text := "features\n R\n  alternative\n"
	for i := range children {
		text += fmt.Sprintf("   F%d\n", i)
	}
	if p := mustRead(t, text, format.Options{}).Problem; p.NumConstraints() != children+2 || p.NumVars() != children+1 {
		t.Errorf("got %d constraints on %d variables", p.NumConstraints(), p.NumVars())
	}
}

// readAmong writes files, and reads model/main.uvl. A text that starts with "->" is a link.
func readAmong(t *testing.T, files map[string]string) (*format.File, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		path := filepath.Join("model", name+".uvl")
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if target, link := strings.CutPrefix(text, "->"); !link {
			if err := os.WriteFile(path, []byte(example{text: text}.content()), 0o666); err != nil {
				t.Fatal(err)
			}
		} else if err := os.Symlink(target, path); err != nil {
			t.Skip("needs symbolic links: ", err)
		}
	}
	main := strings.NewReader(example{text: files["main"]}.content())
	return format.Read(t.Context(), main, filepath.Join("model", "main.uvl"), format.Options{Directory: "model"})
}

func TestUVLImports(t *testing.T) {
	file, err := readAmong(t, map[string]string{
		"main": "imports| parts.wheel as front| parts.wheel| idle|features| Bike|  mandatory|   front.Wheel {p 1}|    optional|     Light|" +
			"  optional|   parts.wheel.Wheel|constraints| front.t.Slick => parts.wheel.t.Slick| Light => sum(p, front.Wheel) + front.t.Slick.p == 5",
		"parts/wheel": "imports| tyre as t|features| Wheel {abstract}|  optional|   t.Tyre|constraints| Wheel => t.Tyre",
		"parts/tyre":  "features| Tyre|  alternative|   Slick {p 2}|   Knobbly",
		"idle":        "features| Idle|constraints| !Idle",
	})
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	p := file.Problem
	for v := range int32(p.NumVars()) {
		if p.Role(v) != csp.Helper {
			names = append(names, p.Name(v))
		}
	}
	want := "Bike front.Wheel Light front.t.Tyre front.t.Slick front.t.Knobbly parts.wheel.Wheel parts.wheel.t.Tyre parts.wheel.t.Slick parts.wheel.t.Knobbly"
	if got := strings.Join(names, " "); got != want || !slices.Equal(file.Features.Abstract, []int32{1, 6}) {
		t.Errorf("the features are %s, and the abstract ones %v", got, file.Features.Abstract)
	}
	// A knobbly front tyre goes with any rear wheel or none. A slick one needs its like, and allows the light.
	if got := count(p).RatString(); got != "5" {
		t.Errorf("the count is %s, want 5", got)
	}
	if len(file.Notices) != 1 || file.Notices[0].Line != 4 || !strings.Contains(file.Notices[0].Text, `"idle" is ignored`) {
		t.Errorf("got the notices %v", file.Notices)
	}
	if last := p.Statement(int32(p.NumConstraints() - 1)); last.Line != 8 || filepath.ToSlash(last.Name) != "Wheel => t.Tyre, in model/parts/wheel.uvl" {
		t.Errorf("the last statement is %v", last)
	}
}

func TestUVLImportsThatAreRefused(t *testing.T) {
	const importsB, leaf = "imports| b|features| b.B", "features| B|  or|   Child"
	doubling := map[string]string{"main": "imports| f0|features| f0.R", "f60": "features| R"}
	for i := range 60 {
		long := strings.Repeat("x", 1<<10)
		doubling[fmt.Sprint("f", i)] = fmt.Sprintf("imports| f%d as a%s| f%[1]d as b%[2]s|features| R|  or|   a%[2]s.R|   b%[2]s.R", i+1, long)
	}
	for name, c := range map[string]struct {
		files map[string]string
		want  string
	}{
		"missing":           {map[string]string{"main": importsB}, `model/main.uvl:2: cannot import "model/b.uvl": `},
		"a directory":       {map[string]string{"main": importsB, "b.uvl/c": leaf}, "it is not a regular file"},
		"above":             {map[string]string{"main": `imports| "..".b|features| A`, "../b": leaf}, "model/main.uvl:2: cannot import \"...b\": expected a file beside"},
		"a path":            {map[string]string{"main": `imports| "../b" as b|features| b.B`, "../b": leaf}, "expected a file beside"},
		"a link outwards":   {map[string]string{"main": importsB, "b": "->../b.uvl", "../b": leaf}, "escapes"},
		"itself":            {map[string]string{"main": "imports| main|features| A"}, "cycle: main.uvl imports main.uvl"},
		"a cycle":           {map[string]string{"main": importsB, "b": "imports| c|" + leaf, "c": "imports| b|features| C"}, "cycle: b.uvl imports c.uvl imports b.uvl"},
		"a cycle by a link": {map[string]string{"main": importsB, "b": "imports| c|" + leaf, "c": "->b.uvl"}, "cycle: b.uvl imports c.uvl"},
		"an alias twice":    {map[string]string{"main": "imports| b| b|features| b.B", "b": leaf}, `main.uvl:3: "b" already names the import at line 2`},
		"not the root":      {map[string]string{"main": "imports| b|features| b.Child", "b": leaf}, `main.uvl:4: "b.Child" is not the root of its model: expected "b.B"`},
		"bad syntax":        {map[string]string{"main": importsB, "b": "features| B B"}, `model/b.uvl:2: found "B"`},
		"misspelt within":   {map[string]string{"main": importsB, "b": leaf + "|constraints| Chlid"}, `model/b.uvl:6: there is no feature "Chlid": did you mean "Child"?`},
		"misspelt outside":  {map[string]string{"main": importsB + "|constraints| b.Chlid", "b": leaf}, `model/main.uvl:6: there is no feature "b.Chlid": did you mean "b.Child"?`},
		"doubling":          {doubling, "too many bytes of imported names and formulas"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := readAmong(t, c.files); err == nil || !strings.Contains(strings.NewReplacer(`\\`, "/", `\`, "/").Replace(err.Error()), c.want) {
				t.Errorf("got %.300v, want %q", err, c.want)
			}
		})
	}
}
