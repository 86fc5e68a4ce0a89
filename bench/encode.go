package main

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
)

// The peers read only CNF. Each filter here keeps the solutions in one-to-one correspondence.

// plainCNF drops what some peers refuse: comments, but for the projection and weights, and a repeated header.
func plainCNF(w *bufio.Writer, r *bufio.Reader) error {
	started := false
	return eachLine(r, func(line string) error {
		meant := strings.HasPrefix(line, "c ind ") || strings.HasPrefix(line, "c p ") || strings.HasPrefix(line, "c t ")
		if (line[0] != 'c' || meant) && (line[0] != 'p' || !started) {
			fmt.Fprintln(w, strings.Join(strings.Fields(line), " "))
		}
		started = started || line[0] == 'p'
		return nil
	})
}

func integers(words []string) (numbers []int, err error) {
	numbers = make([]int, len(words))
	for i, word := range words {
		if numbers[i], err = strconv.Atoi(word); err != nil {
			return nil, err
		}
	}
	return numbers, nil
}

func writeClause(w *bufio.Writer, literals ...int) {
	line := w.AvailableBuffer()
	for _, literal := range literals {
		line = append(strconv.AppendInt(line, int64(literal), 10), ' ')
	}
	_, _ = w.Write(append(line, "0\n"...))
}

// encodeColouring turns a generated hypergraph into a CNF with that many variables for each vertex's colour.
// A hyperedge has one clause for each colour.
func encodeColouring(bits int) filter {
	return func(w *bufio.Writer, r *bufio.Reader) error {
		started := false
		return eachLine(r, func(line string) error {
			if line[0] == '%' {
				return nil
			}
			numbers, err := integers(strings.Fields(line))
			if err != nil {
				return err
			}
			if !started {
				started = true
				fmt.Fprintf(w, "p cnf %d %d\n", numbers[1]*bits, numbers[0]<<bits)
				return nil
			}
			for colour := range 1 << bits {
				var differs []int
				for _, vertex := range numbers {
					for bit := range bits {
						differs = append(differs, ((vertex-1)*bits+bit+1)*(1-2*(colour>>bit&1)))
					}
				}
				writeClause(w, differs...)
			}
			return nil
		})
	}
}

// encodeRobust turns a generated KNF, whose constraints all need least of width literals, into a CNF.
func encodeRobust(least, width int) filter {
	return func(w *bufio.Writer, r *bufio.Reader) error {
		var last int
		return eachLine(r, func(line string) error {
			switch words := strings.Fields(line); words[0] {
			case "p":
				var constraints, clauses int
				if _, err := fmt.Sscanf(line, "p knf %d %d", &last, &constraints); err != nil {
					return err
				}
				helpers := atLeast(least, make([]int, width), 0, func(...int) { clauses++ })
				fmt.Fprintf(w, "p cnf %d %d\n", last+helpers*constraints, clauses*constraints)
			case "k":
				literals, err := integers(words[2 : len(words)-1])
				if err != nil {
					return err
				}
				last = atLeast(least, literals, last, func(clause ...int) { writeClause(w, clause...) })
			}
			return nil
		})
	}
}

// atLeast emits a sequential counter whose helpers, numbered after last, are determined by the literals.
// It returns the last helper.
func atLeast(least int, literals []int, last int, emit func(clause ...int)) int {
	// reached[j] is the helper for "more than j of the literals so far are true"; 0 stands for false.
	reached := make([]int, least)
	for i, literal := range literals {
		// Only counts from which the rest of the literals can still reach least are kept.
		for j := min(i, least-1); j >= max(0, least-len(literals)+i); j-- {
			last++
			// last = before or (literal and below), where before implies below.
			var before []int
			if reached[j] != 0 {
				before = []int{reached[j]}
				emit(last, -reached[j])
			}
			emit(append(before, -last, literal)...)
			if j == 0 {
				emit(last, -literal)
			} else {
				emit(last, -literal, -reached[j-1])
				emit(-last, reached[j-1])
			}
			reached[j] = last
		}
	}
	emit(last)
	return last
}

// cutSamples keeps the first variables of each sample, in lines of literals or in SPUR's patterns.
func cutSamples(vars int) filter {
	return func(w *bufio.Writer, r *bufio.Reader) error {
		return eachLine(r, func(line string) error {
			copies, pattern, _ := strings.Cut(line, ",")
			if _, err := strconv.Atoi(copies); err == nil && len(pattern) > vars {
				fmt.Fprintf(w, "%s,%s\n", copies, pattern[:vars])
			} else if words := strings.SplitN(line, " ", vars+1); len(words) > vars && pattern == "" {
				fmt.Fprintln(w, strings.Join(words[:vars], " "), 0)
			} else {
				fmt.Fprintln(w, line)
			}
			return nil
		})
	}
}
