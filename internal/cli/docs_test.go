package cli

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

var update = flag.Bool("update", false, "rewrite the output shown in the manual")

// reader is someone who types the commands of a page into a shell, in a fresh clone.
type reader struct {
	*testing.T
	dir string
}

func newReader(t *testing.T) reader {
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" || testing.Short() {
		t.Skip("needs bash, and is not short")
	}
	dir := t.TempDir()
	must(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(projectRoot, "examples"))))
	return reader{t, dir}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// enter runs a command that must succeed, and returns what the terminal would show.
func (r reader) enter(command string) string {
	shell := exec.Command("bash", "-c", command)
	shell.Dir = r.dir
	shown, err := shell.CombinedOutput()
	if err != nil {
		r.Errorf("%s: %v\n%s", command, err, shown)
	}
	return string(shown)
}

// TestManual runs the console blocks of the manual and compares their output. Run it with -update after a change.
func TestManual(t *testing.T) {
	block := regexp.MustCompile("(?ms)^```console\n.*?^```$")
	seconds := regexp.MustCompile(`(?m); [0-9.]+ s$`)
	for _, page := range []string{"README.md", "docs/tutorial.md", "docs/commands.md", "docs/migrating.md", "docs/feature-models.md"} {
		t.Run(page, func(t *testing.T) {
			r, path, commands := newReader(t), filepath.Join(projectRoot, page), 0
			text, err := os.ReadFile(path)
			must(t, err)
			rerun := block.ReplaceAllStringFunc(string(text), func(shown string) string {
				got := "```console\n"
				for line := range strings.Lines(shown) {
					if command, found := strings.CutPrefix(line, "$ "); found {
						got += line + r.enter(command)
						commands++
					}
				}
				if got += "```"; seconds.ReplaceAllString(got, "") == seconds.ReplaceAllString(shown, "") {
					return shown
				}
				if !*update {
					t.Errorf("the page shows\n%s\nbut it should show (go test ./internal/cli -run Manual -update)\n%s", shown, got)
				}
				return got
			})
			if commands == 0 {
				t.Error("no command was found")
			}
			if *update {
				must(t, os.WriteFile(path, []byte(rerun), 0o666))
			}
		})
	}
}

// eachCommand visits the program and all its commands.
func eachCommand(node *kong.Node, visit func(*kong.Node)) {
	visit(node)
	for _, child := range node.Children {
		eachCommand(child, visit)
	}
}

func TestHelpExamples(t *testing.T) {
	example := regexp.MustCompile(`(?m)^    ((?:evenly|source) .*)$`)
	r := newReader(t)
	eachCommand(newParser("").Model.Node, func(node *kong.Node) {
		shown := example.FindAllStringSubmatch(r.enter(node.FullPath()+" --help"), -1)
		if len(shown) == 0 {
			t.Errorf("%s has no example", node.FullPath())
		}
		for _, match := range shown {
			r.enter(match[1])
		}
	})
}

func TestEveryFlagIsInTheManual(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(projectRoot, "docs/commands.md"))
	must(t, err)
	eachCommand(newParser("").Model.Node, func(node *kong.Node) {
		for _, f := range node.Flags {
			if !regexp.MustCompile("`--" + f.Name + "[ `]").Match(page) {
				t.Errorf("%s --%s is missing", node.FullPath(), f.Name)
			}
		}
	})
}
