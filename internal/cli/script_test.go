package cli

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// projectRoot is relative to this package.
const projectRoot = "../.."

func TestMain(m *testing.M) {
	// Without this the race detector sleeps for a second at the end of each command.
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0")
	testscript.Main(m, map[string]func(){"evenly": func() { os.Exit(Main()) }})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			return os.CopyFS(env.WorkDir, os.DirFS(filepath.Join(projectRoot, "examples")))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "json": validJSON, "distinct": distinct, "samelines": sameLines,
		},
	})
}

// exits is "exits CODE PROGRAM ARGS...": it runs a program that must end with that code and no stack trace.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code, err := exitCode(ts.Exec(args[1], args[2:]...))
	ts.Check(err)
	if strconv.Itoa(code) != args[0] || strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("exit code %d, want %s and no stack trace", code, args[0])
	}
}

func exitCode(err error) (int, error) {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode(), nil
	}
	return 0, err
}

// validJSON is "json FILE": the file must be one or more JSON values.
func validJSON(ts *testscript.TestScript, _ bool, args []string) {
	decoder := json.NewDecoder(strings.NewReader(ts.ReadFile(args[0])))
	for more := true; more; more = decoder.More() {
		ts.Check(decoder.Decode(new(json.RawMessage)))
	}
}

// distinct is "distinct N FILE": the file must have that many different lines.
func distinct(ts *testscript.TestScript, _ bool, args []string) {
	if got := len(tally(ts.ReadFile(args[1]))); strconv.Itoa(got) != args[0] {
		ts.Fatalf("%d different lines, want %s", got, args[0])
	}
}

// sameLines is "samelines FILE FILE": the files must have the same lines, in any order.
func sameLines(ts *testscript.TestScript, _ bool, args []string) {
	if first, second := tally(ts.ReadFile(args[0])), tally(ts.ReadFile(args[1])); !maps.Equal(first, second) {
		ts.Fatalf("the lines differ:\n%v\n%v", first, second)
	}
}

func tally(text string) map[string]int {
	counts := map[string]int{}
	for line := range strings.Lines(text) {
		counts[line]++
	}
	return counts
}
