package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/evenly/evenly/internal/released"
)

// releasedDir has files as the first release wrote them, which must never be written anew, and lists that only grow.
const releasedDir = "testdata/released"

func runReleased(t *testing.T, line string) (stdout []byte, code int) {
	t.Helper()
	command := exec.Command("evenly", strings.Fields(line)...)
	command.Dir = releasedDir
	stdout, err := command.Output()
	code, err = exitCode(err)
	must(t, err)
	return stdout, code
}

func TestReleasedFlags(t *testing.T) {
	var lines []string
	eachCommand(newParser("").Model.Node, func(node *kong.Node) {
		lines = append(lines, node.FullPath())
		for i, argument := range node.Positional {
			lines = append(lines, describeValue(fmt.Sprintf("%s argument %d", node.FullPath(), i+1), argument)...)
		}
		for _, f := range node.Flags {
			name := node.FullPath() + " --" + f.Name
			lines = append(lines, describeValue(name, f.Value)...)
			for _, alias := range f.Aliases {
				lines = append(lines, name+" is also --"+alias)
			}
			if f.Short != 0 {
				lines = append(lines, name+" is also -"+string(f.Short))
			}
		}
	})
	released.Hold(t, filepath.Join(releasedDir, "flags.txt"), lines, *update)
}

func describeValue(name string, value *kong.Value) []string {
	lines := []string{name + " takes a value"}
	if value.IsBool() {
		lines[0] = name + " is a switch"
	} else if value.IsSlice() {
		lines = append(lines, name+" may be repeated")
	}
	if !value.Required {
		lines[0] += ", and is optional"
	}
	if value.Default != "" {
		lines = append(lines, name+" is by default "+value.Default)
	}
	if value.Enum != "" {
		for _, choice := range value.EnumSlice() {
			lines = append(lines, name+" takes "+choice)
		}
	}
	return lines
}

// The codes are numbers here, so that a change to the constants shows. The tests of signals hold 130, 141 and 143.
func TestReleasedExitCodes(t *testing.T) {
	for line, want := range map[string]int{
		"sample switches.cnf":                                  0,
		"count switches.cnf --given 1,2":                       0,
		"analyze dense.col --colors 3 --engine repair":         0,
		"sample absent.cnf":                                    1,
		"sample switches.csv":                                  1,
		"sample switches.cnf --absent":                         2,
		"sample switches.cnf --only Absent":                    2,
		"sample dense.col --colors 3 --engine repair":          3,
		"sample switches.cnf --timeout 1ns":                    3,
		"audit switches.cnf switches.dimacs --given Heater":    4,
		"sample switches.cnf --given 1,2":                      20,
		"marginals switches.cnf --given Heater,Cooler --quiet": 20,
	} {
		if _, code := runReleased(t, line); code != want {
			t.Errorf("evenly %s: exit code %d, want %d", line, code, want)
		}
	}
}

func TestReleasedJSONFields(t *testing.T) {
	var lines []string
	for _, line := range []string{
		"count switches.cnf",
		"count switches.cnf --given 1,2",
		"count sparse.cnf --engine repair",
		"marginals switches.cnf",
		"marginals sparse.cnf --engine repair --only 1 --epsilon 0.5",
		"analyze switches.cnf --given 1,2",
		"analyze dense.col --colors 3 --engine repair",
		"audit switches.cnf switches.dimacs",
		"audit switches.cnf switches.dimacs --given Heater",
	} {
		stdout, _ := runReleased(t, line+" --format json --seed 1")
		lines = append(lines, jsonFields(t, strings.Fields(line)[0]+" ", bytes.TrimSpace(stdout))...)
	}
	released.Hold(t, filepath.Join(releasedDir, "json.txt"), lines, *update)
}

// jsonFields has a line with the path and the type of each value.
func jsonFields(t *testing.T, path string, value json.RawMessage) (lines []string) {
	t.Helper()
	if !json.Valid(value) {
		t.Fatalf("%s: %q is not JSON", path, value)
	}
	switch value[0] {
	case '{':
		var fields map[string]json.RawMessage
		must(t, json.Unmarshal(value, &fields))
		for name, field := range fields {
			lines = append(lines, jsonFields(t, path+"."+name, field)...)
		}
		return lines
	case '[':
		var elements []json.RawMessage
		must(t, json.Unmarshal(value, &elements))
		for _, element := range elements {
			lines = append(lines, jsonFields(t, path+"[]", element)...)
		}
		return lines
	case '"':
		return []string{path + " string"}
	case 't', 'f':
		return []string{path + " boolean"}
	case 'n':
		return []string{path + " null"}
	}
	return []string{path + " number"}
}

func TestReleasedSamplesPassTheAudit(t *testing.T) {
	for _, line := range []string{
		"switches.cnf switches.dimacs", "switches.cnf switches.csv", "switches.cnf switches.jsonl", "switches.cnf switches.bits",
		"switches.cnf switches-only.dimacs --partial", "switches.cnf switches-only.csv --partial",
		"rooms.xml rooms.csv", "rooms.xml rooms.jsonl", "dense.col dense.csv --colors 3",
	} {
		stdout, code := runReleased(t, "audit "+line)
		if !bytes.HasPrefix(stdout, []byte("60 samples, all valid.")) || code != 0 {
			t.Errorf("evenly audit %s: exit code %d, want 0 and 60 valid samples\n%s", line, code, stdout)
		}
	}
}

// Which samples a seed gives is not promised, so each of these has only one right answer.
func TestReleasedLayouts(t *testing.T) {
	const switches, rooms = "switches.cnf --given 1,-3,4,-5,6,-7,8,9,-10", "rooms.xml --given room=lab,x[0]=-1,x[1]=2"
	for file, line := range map[string]string{
		"one.dimacs":      "sample " + switches + " -n 2",
		"one.csv":         "sample " + switches + " -n 2 --format csv",
		"one.jsonl":       "sample " + switches + " -n 2 --format jsonl",
		"one.bits":        "sample " + switches + " -n 2 --format bits",
		"one-room.csv":    "sample " + rooms + " -n 2",
		"one-room.jsonl":  "sample " + rooms + " -n 2 --format jsonl",
		"marginals.csv":   "marginals " + rooms + " --format csv",
		"count.txt":       "count switches.cnf",
		"competition.txt": "count " + switches + " --format competition",
	} {
		want, err := os.ReadFile(filepath.Join(releasedDir, file))
		must(t, err)
		if got, _ := runReleased(t, line); !bytes.Equal(got, want) {
			t.Errorf("evenly %s: got %q, want %q", line, got, want)
		}
	}
}
