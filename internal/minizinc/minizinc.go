// Package minizinc makes evenly known to MiniZinc, by a solver configuration and a library of constraints.
package minizinc

import (
	"embed"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

//go:embed library
var library embed.FS

// libraryName is the library's directory, beside the configuration. No other program would choose it, so it is safe to replace.
const libraryName = "evenly-mznlib"

type configuration struct {
	ID          string      `json:"id"`
	Name        string      `json:"name"`
	Description string      `json:"description"`
	Version     string      `json:"version"`
	Executable  []string    `json:"executable"`
	Library     string      `json:"mznlib"`
	Flags       []string    `json:"stdFlags"`
	ExtraFlags  [][4]string `json:"extraFlags"` // name, help, type and default
}

// UserDirectory is where MiniZinc looks for this user's solvers.
func UserDirectory() (string, error) {
	if runtime.GOOS == "windows" {
		base, err := os.UserConfigDir()
		return filepath.Join(base, "MiniZinc", "solvers"), err
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".minizinc", "solvers"), err
}

// Install writes the library and the configuration, in place of any earlier ones, and returns the configuration's path.
// MiniZinc will run the command, with its own flags and a FlatZinc file after it.
func Install(directory, version string, command ...string) (string, error) {
	text, err := json.MarshalIndent(configuration{
		ID: "org.evenly.evenly", Name: "evenly", Description: "Draws exactly uniform solutions", Version: version,
		Executable: command, Library: libraryName, Flags: []string{"-a", "-n", "-p", "-r"},
		ExtraFlags: [][4]string{
			{"--samples", "How many samples to draw, where an objective keeps -n from the solver", "int", "1"},
			{"--distinct", "Sample without replacement", "bool", "false"},
			{"--given", "Keep only the solutions with these values, such as x[2]=5", "string", ""},
			{"--weight", "Multiply the weight of these values, such as x=0..15:3", "string", ""},
			{"--engine", "Use this engine", "string", "auto"},
			{"--memory", "Give up rather than use more memory, such as 2G", "string", ""},
		},
	}, "", "  ")
	if err != nil {
		return "", err
	}
	files, err := fs.Sub(library, "library")
	if err != nil {
		return "", err
	}
	if err := os.RemoveAll(filepath.Join(directory, libraryName)); err != nil {
		return "", err
	}
	if err := os.CopyFS(filepath.Join(directory, libraryName), files); err != nil {
		return "", err
	}
	path := filepath.Join(directory, "evenly.msc")
	return path, os.WriteFile(path, append(text, '\n'), 0o666)
}
