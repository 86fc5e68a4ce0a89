package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The public sets are clones under the directory of -sets.

var errNoSets = errors.New("-sets does not name a directory with the public set")

// setFiles lists the files that match some patterns, by name.
func (b *bench) setFiles(patterns ...string) ([]string, error) {
	root, err := filepath.Abs(b.sets)
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, pattern := range patterns {
		found, err := filepath.Glob(filepath.Join(root, pattern))
		if err != nil {
			return nil, err
		}
		paths = append(paths, found...)
	}
	if b.sets == "" || len(paths) == 0 {
		return nil, fmt.Errorf("%w: there is no %s", errNoSets, patterns[0])
	}
	return paths, nil
}

func formulas(paths []string, weighted bool) (problems []problem) {
	for _, path := range paths {
		problems = append(problems, problem{name: strings.TrimSuffix(filepath.Base(path), ".cnf"), path: path, weighted: weighted})
	}
	return problems
}

func (b *bench) samplingBenchmarks() ([]problem, error) {
	paths, err := b.setFiles("sampling-benchmarks/unigen-benchmarks/*.cnf", "sampling-benchmarks/unigen-benchmarks/*/*.cnf")
	problems := formulas(paths, false)
	// Some names are in two folders.
	for i, p := range problems {
		if folder := filepath.Base(filepath.Dir(p.path)); folder != "unigen-benchmarks" {
			problems[i].name = folder + "/" + p.name
		}
	}
	return problems, err
}

const competitionFolder = "pkc-artifact/benchmarks/pmc2022-2023/data-run/"

func (b *bench) projectedTrack() ([]problem, error) {
	paths, err := b.setFiles(competitionFolder + "*_track3_*.cnf")
	return formulas(paths, false), err
}

func (b *bench) weightedTrack() ([]problem, error) {
	paths, err := b.setFiles(competitionFolder + "*_track4_*.cnf")
	return formulas(paths, true), err
}

// featureModels is the largest DIMACS file of each system. The boards of eCos, which differ little, are one system.
func (b *bench) featureModels() ([]problem, error) {
	paths, err := b.setFiles("feature-model-benchmark/feature_models/dimacs/*/*/*.dimacs")
	if err != nil {
		return nil, err
	}
	boards, err := eCosBoards(filepath.Join(b.sets, "feature-model-benchmark/statistics/Complete.csv"))
	if err != nil {
		return nil, err
	}
	var models []problem
	var systems []string
	var sizes []int64
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		system := filepath.Base(filepath.Dir(path))
		model := problem{name: system + "/" + strings.TrimSuffix(info.Name(), ".dimacs"), path: path}
		if slices.Contains(boards, system) {
			system = "eCos"
		}
		if at := slices.Index(systems, system); at < 0 {
			models, systems, sizes = append(models, model), append(systems, system), append(sizes, info.Size())
		} else if info.Size() > sizes[at] {
			models[at], sizes[at] = model, info.Size()
		}
	}
	return slices.DeleteFunc(models, hasNoVariables), nil
}

func hasNoVariables(p problem) bool {
	text, err := os.ReadFile(p.path)
	return err == nil && bytes.Contains(text, []byte("p cnf 0 "))
}

// eCosBoards names the systems that the set's table marks as written in CDL, the language of eCos.
func eCosBoards(path string) (boards []string, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma = ';'
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, row := range rows {
		if slices.ContainsFunc(row, func(cell string) bool { return strings.Contains(cell, "'CDL'") }) {
			boards = append(boards, row[0])
		}
	}
	return boards, nil
}
