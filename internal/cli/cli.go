// Package cli is the evenly command: its flags, messages and exit codes. The work itself is the library's.
package cli

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/evenly/evenly"
)

// version is set by the linker for a release.
var version string

type topFlags struct {
	Version kong.VersionFlag `help:"Print the version."`
}

// commands returns the command of that name, or all if there is none.
// Building every command's grammar would take kong milliseconds, as long as a small problem takes.
func commands(name string) (all []kong.Option) {
	for _, c := range []struct {
		name    string
		grammar kong.HelpProvider
		help    string
	}{
		{"sample", &sampleCommand{}, "Draw solutions, each with exactly its fair probability."},
		{"list", &listCommand{}, "Print every solution once."},
		{"count", &countCommand{}, "Count the solutions, or add up their weights."},
		{"marginals", &marginalsCommand{}, "Find how likely each value of each variable is."},
		{"analyze", &analyzeCommand{}, "Describe a problem, and say how it would be sampled and why."},
		{"audit", &auditCommand{}, "Test any sampler's output for invalid samples and for bias."},
		{"generate", &generateCommand{}, "Write a random problem."},
		{"minizinc", &minizincCommand{}, "Be a solver for MiniZinc."},
		{"completion", &completionCommand{}, "Print a completion script for bash, zsh or fish."},
	} {
		option := kong.DynamicCommand(c.name, c.help, "", c.grammar)
		if c.name == name {
			return []kong.Option{option}
		}
		all = append(all, option)
	}
	return all
}

const description = `Draws exactly uniform solutions of constraint problems, counts them, and finds how likely each value is. It reads DIMACS CNF, feature models, XCSP3, OPB and more.

Examples:

	evenly sample examples/car.cnf -n 5
	evenly count examples/bike.uvl`

// command is what can be run. Its embedded runFlags provide flags.
type command interface {
	flags() *runFlags
	run(s *session) error
}

// Main runs the command line of this process and returns its exit code.
func Main() int {
	started := time.Now()
	stderr, code, finished := guard(func() {
		if parsed, err := newParser("").Parse(os.Args[1:]); err == nil {
			giveUp(parsed)
		}
	})
	if finished {
		return code
	}
	args, code := os.Args[1:], exitDone
	switch {
	case len(args) == 0:
		args, code = []string{"--help"}, exitUsage
	case args[0] == drivenWord:
		return drive(args[1:], stderr, started)
	case args[0] == "help":
		args = append(args[1:], "--help")
	}
	parser, answered := newParser(args[0]), false
	parser.Exit = func(int) { answered = true } // by --help or --version
	if code == exitUsage {
		parser.Stdout = stderr
	}
	if args[0] == completeWord {
		complete(os.Stdout, parser.Model.Node, args[1:])
		return exitDone
	}
	parsed, err := parser.Parse(args)
	if answered {
		return code
	}
	if err != nil {
		return badCommandLine(stderr, parser.Model.Node, err)
	}
	switch selected := parsed.Selected().Target.Addr().Interface().(type) {
	case *completionCommand:
		err = selected.print(os.Stdout)
	case *installCommand:
		err = selected.install(stderr)
	case command:
		selected.flags().gaveEpsilon = gave(parsed, "epsilon")
		if err = supervise(selected, stderr, started); outOfReach(err) || is[*interruption](err) {
			giveUp(parsed)
		}
	}
	return conclude(stderr, err)
}

func gave(parsed *kong.Context, flag string) bool {
	return slices.ContainsFunc(parsed.Path, func(p *kong.Path) bool { return p.Flag != nil && p.Flag.Name == flag })
}

// giveUp is for a run that ends with no answer, through no fault of its input.
func giveUp(parsed *kong.Context) {
	if count, counting := parsed.Selected().Target.Addr().Interface().(*countCommand); counting {
		count.giveUp()
	}
}

func newParser(command string) *kong.Kong {
	parser := kong.Must(&topFlags{}, append(commands(command),
		kong.Name("evenly"),
		kong.Description(description),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true, WrapUpperBound: 100}),
		kong.ValueFormatter(valueHelp),
		kong.ExplicitGroups([]kong.Group{
			{Key: "own", Title: "Flags of this command:"},
			{Key: "problem", Title: "The problem:"},
			{Key: "run", Title: "The run:"},
		}),
		kong.KindMapper(reflect.String, kong.MapperFunc(decodeString)),
		kong.KindMapper(reflect.Int, kong.MapperFunc(decodeNatural)),
		kong.KindMapper(reflect.Uint64, kong.MapperFunc(decodeNatural)),
		kong.Vars{"version": versionLine(), "formats": strings.Join(evenly.InputFormats(), ",")},
	)...)
	parser.Model.HelpFlag.Help = "Show this help."
	return parser
}

// valueHelp spaces out a flag's choices, so that they can wrap.
func valueHelp(value *kong.Value) string {
	if value.Enum == "" {
		return value.Help
	}
	return strings.Replace(value.Help, value.Enum, series(value.EnumSlice(), "or"), 1)
}

// series writes two or more words as "a, b or c".
func series(words []string, conjunction string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

func badCommandLine(stderr *os.File, node *kong.Node, err error) int {
	if failure, ok := errors.AsType[*kong.ParseError](err); ok && failure.Context != nil && failure.Context.Selected() != nil {
		node = failure.Context.Selected()
	}
	say(stderr, "evenly: "+err.Error())
	if len(node.Children) > 0 && !strings.Contains(err.Error(), "expected one of") {
		var names []string
		for _, child := range node.Children {
			names = append(names, child.Name)
		}
		say(stderr, fmt.Sprintf("Right after %q comes one of: %s.", node.FullPath(), strings.Join(names, ", ")))
	}
	say(stderr, fmt.Sprintf("Run %q for usage.", node.FullPath()+" --help"))
	return exitUsage
}

func versionLine() string {
	number := version
	if number == "" {
		number = "(devel)"
		if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
			number = build.Main.Version
		}
	}
	return fmt.Sprintf("evenly %s %s/%s", number, runtime.GOOS, runtime.GOARCH)
}
