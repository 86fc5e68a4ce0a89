package released

import (
	"flag"
	"fmt"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "add new names to the list")

const projectRoot = "../.."

func TestReleasedAPI(t *testing.T) {
	a := api{pkg: loadLibrary(t)}
	for _, name := range a.pkg.Scope().Names() {
		if object := a.pkg.Scope().Lookup(name); object.Exported() {
			a.object(object)
		}
	}
	Hold(t, "testdata/api.txt", a.lines, *update)
}

// loadLibrary reads the source itself, so that go test knows not to reuse a result once that has changed.
func loadLibrary(t *testing.T) *types.Package {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	list := exec.Command("go", "list", "-deps", "-export", "-f", "{{.ImportPath}} {{.Export}}", ".")
	list.Dir, list.Stderr = projectRoot, os.Stderr
	listed, err := list.Output()
	must(err)
	compiled := map[string]string{}
	for line := range strings.Lines(string(listed)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[path] = file
	}
	source, err := build.ImportDir(projectRoot, 0)
	must(err)
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range source.GoFiles {
		file, err := parser.ParseFile(positions, filepath.Join(projectRoot, name), nil, parser.SkipObjectResolution)
		must(err)
		files = append(files, file)
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) }
	config := types.Config{IgnoreFuncBodies: true, Importer: importer.ForCompiler(positions, "gc", open)}
	pkg, err := config.Check(source.Name, positions, files, nil)
	must(err)
	return pkg
}

// api has a line for each thing that a program which imports pkg may depend on.
type api struct {
	pkg   *types.Package
	lines []string
}

func (a *api) add(words ...string) { a.lines = append(a.lines, strings.Join(words, " ")) }

func (a *api) object(object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		a.add("const", object.Name(), a.text(object.Type()), "=", object.Val().ExactString())
	case *types.Var:
		a.add("var", object.Name(), a.text(object.Type()))
	case *types.Func:
		a.add("func", object.Name()+strings.TrimPrefix(a.text(object.Type()), "func"))
	case *types.TypeName:
		a.definition(object.Name(), object.Type())
	}
}

// sealed says that an interface has only private methods, which no user can call or implement.
func sealed(defined types.Type) bool {
	methods, isInterface := defined.Underlying().(*types.Interface)
	return isInterface && !methods.Empty() && !slices.ContainsFunc(slices.Collect(methods.Methods()), (*types.Func).Exported)
}

func (a *api) definition(name string, defined types.Type) {
	if fields, isStruct := defined.Underlying().(*types.Struct); isStruct {
		a.add("type", name, "struct")
		for field := range fields.Fields() {
			if field.Exported() {
				a.add("type", name, "field", field.Name(), a.text(field.Type()))
			}
		}
	} else if sealed(defined) {
		a.add("type", name, "sealed interface")
	} else { // An interface is one line, since a new method would break those who implement it.
		a.add("type", name, a.text(defined.Underlying()))
	}
	if types.Comparable(defined) {
		a.add("type", name, "is comparable")
	}
	onValue := types.NewMethodSet(defined)
	for selection := range types.NewMethodSet(types.NewPointer(defined)).Methods() {
		if method, receiver := selection.Obj(), name; method.Exported() {
			if onValue.Lookup(a.pkg, method.Name()) == nil {
				receiver = "*" + name
			}
			a.add(fmt.Sprintf("func (%s) %s%s", receiver, method.Name(), strings.TrimPrefix(a.text(method.Type()), "func")))
		}
	}
}

// text leaves out the names of parameters, on which no caller depends.
func (a *api) text(t types.Type) string {
	if signature, isFunc := t.(*types.Signature); isFunc {
		t = types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
	}
	return types.TypeString(t, types.RelativeTo(a.pkg))
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range tuple.Variables() {
		vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewTuple(vars...)
}
