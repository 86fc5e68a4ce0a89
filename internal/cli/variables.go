package cli

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/evenly/evenly"
)

// parseVars finds the variables that a flag names, or returns nil if it was not given.
func parseVars(flag string, problem *evenly.Problem, words list) (all []evenly.Var, _ error) {
	for _, word := range words {
		if v, err := problem.Lookup(word); err == nil { // however many commas it has
			all = append(all, v)
			continue
		}
		vars, err := parseList(flag, list{word}, func(item string) ([]evenly.Var, error) { return lookUp(problem, item) })
		if err != nil {
			return nil, err
		}
		all = append(all, vars...)
	}
	return all, nil
}

// parseLiterals finds the values that a flag names.
func parseLiterals(flag string, problem *evenly.Problem, words list) ([]evenly.Lit, error) {
	return parseList(flag, words, func(item string) ([]evenly.Lit, error) { return literals(problem, item) })
}

// weight is a factor for the values that make some literals true.
type weight struct {
	lits   []evenly.Lit
	factor float64
}

// parseWeights reads the items of --weight: values as for --given, a colon and a factor.
func parseWeights(problem *evenly.Problem, words list) ([]weight, error) {
	var weights []weight
	for _, word := range words {
		var named []string
		for _, piece := range splitOutsideBrackets(word) {
			// A name may hold a colon, so only a number after the last one ends an item.
			colon := strings.LastIndexByte(piece, ':')
			factor, err := strconv.ParseFloat(strings.TrimSpace(piece[colon+1:]), 64)
			if colon < 0 || err != nil {
				named = append(named, piece)
				continue
			}
			lits, err := parseLiterals("--weight", problem, list{strings.Join(append(named, piece[:colon]), ",")})
			if err != nil {
				return nil, err
			}
			weights, named = append(weights, weight{lits, factor}), nil
		}
		if named != nil {
			return nil, usageErrorf("--weight: expected values, a colon and a decimal number, as in x=5:3 or 7:0.5, but got %q", word)
		}
	}
	return weights, nil
}

// mostPieces is one more than the commas, outside brackets, that a name may hold.
const mostPieces = 16

// parseList splits words at commas and parses the items. A name may itself hold commas,
// so a word is first tried whole, and a piece that means nothing is tried with those after it.
func parseList[T any](flag string, words list, parse func(item string) ([]T, error)) ([]T, error) {
	var all []T
	for _, word := range words {
		pieces := splitOutsideBrackets(word)
		if len(pieces) <= mostPieces {
			if whole, err := parse(word); err == nil {
				all = append(all, whole...)
				continue
			}
		}
		for len(pieces) > 0 {
			if strings.TrimSpace(pieces[0]) == "" {
				return nil, usageErrorf("%s: expected a variable, but %q has an empty item", flag, word)
			}
			found, used, err := firstItem(pieces, parse)
			if err != nil {
				return nil, usageErrorf("%s: %w", flag, err)
			}
			all, pieces = append(all, found...), pieces[used:]
		}
	}
	return all, nil
}

// firstItem parses the fewest pieces that make an item. Its error is that of the first piece alone.
func firstItem[T any](pieces []string, parse func(item string) ([]T, error)) (found []T, used int, firstErr error) {
	for used = 1; used <= min(len(pieces), mostPieces); used++ {
		found, err := parse(strings.TrimSpace(strings.Join(pieces[:used], ",")))
		if err == nil {
			return found, used, nil
		}
		firstErr = cmp.Or(firstErr, err)
	}
	return nil, 0, firstErr
}

// splitOutsideBrackets keeps a name such as cell(1,2) in one piece, so that a misspelt one is reported whole.
func splitOutsideBrackets(word string) (pieces []string) {
	depth, start := 0, 0
	for i, r := range word {
		switch {
		case r == '(' || r == '[' || r == '{':
			depth++
		case r == ')' || r == ']' || r == '}':
			depth--
		case r == ',' && depth <= 0:
			pieces, start = append(pieces, word[start:i]), i+1
		}
	}
	return append(pieces, word[start:])
}

// lookUp finds the variables of a name, a number, a range of numbers such as 1-10, or an array such as x[].
func lookUp(problem *evenly.Problem, item string) ([]evenly.Var, error) {
	v, err := problem.Lookup(item)
	if err == nil {
		return []evenly.Var{v}, nil
	}
	if elements := array(problem, item); elements != nil {
		return elements, nil
	}
	from, to, _ := strings.Cut(item, "-")
	first, badFirst := strconv.ParseUint(from, 10, 64)
	last, badLast := strconv.ParseUint(to, 10, 64)
	if badFirst != nil || badLast != nil {
		return nil, err
	}
	if first < 1 || first > last || last > uint64(problem.NumVars()) {
		return nil, fmt.Errorf("expected a rising range within 1-%d, but got %s", problem.NumVars(), item)
	}
	vars := make([]evenly.Var, last-first+1)
	for i := range vars {
		if vars[i], err = problem.Lookup(strconv.FormatUint(first+uint64(i), 10)); err != nil {
			return nil, err
		}
	}
	return vars, nil
}

// array finds the variables of a name whose empty brackets stand for any index, as in XCSP3.
func array(problem *evenly.Problem, item string) (elements []evenly.Var) {
	if !strings.Contains(item, "[]") {
		return nil
	}
	pattern, err := regexp.Compile("^" + strings.ReplaceAll(regexp.QuoteMeta(item), `\[\]`, `\[\d+\]`) + "$")
	if err != nil { // the item is not UTF-8
		return nil
	}
	for _, v := range problem.Vars() {
		if pattern.MatchString(v.Name()) {
			elements = append(elements, v)
		}
	}
	return elements
}

// literals reads VARS (true), -VARS (false), VARS=VALUE or VARS!=VALUE, where a value may be a range such as 0..15.
// A name may itself hold a minus or an equals sign, so each reading is tried in that order.
func literals(problem *evenly.Problem, item string) ([]evenly.Lit, error) {
	vars, err := lookUp(problem, item)
	if err == nil {
		return truths(vars, "true")
	}
	if name, negated := strings.CutPrefix(item, "-"); negated {
		if vars, err = lookUp(problem, name); err == nil {
			return truths(vars, "false")
		}
	}
	for at := len(item) - 1; at > 0; at-- {
		if item[at] != '=' {
			continue
		}
		name, unequal := strings.CutSuffix(item[:at], "!")
		if vars, err = lookUp(problem, strings.TrimSpace(name)); err == nil {
			return values(vars, strings.TrimSpace(item[at+1:]), unequal)
		}
	}
	return nil, err
}

func truths(vars []evenly.Var, truth string) ([]evenly.Lit, error) {
	for _, v := range vars {
		if _, err := v.Lookup(truth); err != nil {
			return nil, fmt.Errorf("variable %s is not Boolean, so it needs a value, as in %[1]s=%s", v.Name(), v.Label(append(v.Values(), 0)[0]))
		}
	}
	return values(vars, truth, false)
}

func values(vars []evenly.Var, label string, unequal bool) ([]evenly.Lit, error) {
	lits := make([]evenly.Lit, len(vars))
	for i, v := range vars {
		// A wide variable lists no values, and takes a range as a label.
		if lits[i] = v.IsLabel(label); !strings.Contains(label, "..") || v.Values() != nil {
			named, err := valuesOf(v, label)
			if err != nil {
				return nil, err
			}
			lits[i] = v.Is(named...)
		}
		if unequal {
			lits[i] = lits[i].Not()
		}
	}
	return lits, nil
}

// valuesOf finds the value with a label, or else the values in a range.
func valuesOf(v evenly.Var, label string) ([]int, error) {
	value, err := v.Lookup(label)
	if err == nil {
		return []int{value}, nil
	}
	from, to, _ := strings.Cut(label, "..")
	low, badLow := strconv.Atoi(from)
	high, badHigh := strconv.Atoi(to)
	all := v.Values()
	if symbolic := all != nil && v.Label(all[0]) != strconv.Itoa(all[0]); symbolic || badLow != nil || badHigh != nil {
		return nil, err
	}
	if all = slices.DeleteFunc(all, func(value int) bool { return value < low || value > high }); len(all) == 0 {
		return nil, fmt.Errorf("variable %s has no value from %d to %d", v.Name(), low, high)
	}
	return all, nil
}
