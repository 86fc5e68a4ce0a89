package format

import (
	"bytes"
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/format/featureide"
	"github.com/evenly/evenly/internal/format/flatzinc"
	"github.com/evenly/evenly/internal/format/graph"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/uvl"
)

// headSize is how much of a file is searched for the first line that is not a comment.
const headSize = 1 << 16

// detect tells the format from the content, then from the name, then from what the content merely suggests.
func detect(src *input.Source) (string, error) {
	head := src.Peek(headSize)
	if what := notText(head); what != "" {
		return "", src.ErrorAt(0, "this is %s: expected a problem as text, plain or compressed by gzip, xz, lzma, bzip2 or zstd", what)
	}
	if len(head) < headSize && len(bytes.TrimSpace(head)) == 0 {
		return "", src.ErrorAt(1, "the file is empty: expected a problem")
	}
	if uvl.Recognizes(head) {
		return "uvl", nil
	} else if bytes.HasPrefix(bytes.TrimSpace(head), []byte("<")) && featureide.Recognizes(head) {
		return "featureide", nil
	} else if flatzinc.Recognizes(head) || extension(src.Name()) == "mzn" { // a model, which the reader names
		return "fzn", nil
	}
	number, suggested := 0, ""
	for line := range bytes.Lines(head) {
		number++
		if line = bytes.TrimSpace(line); len(line) == 0 {
			continue
		}
		if style := commentStyle(line); style != "" {
			if style == "cnf" && isConstraint(line) && !bytes.EqualFold(bytes.Fields(line)[0], []byte("c")) {
				style = "opb" // It starts with a name or a label.
			}
			suggested = cmp.Or(suggested, style)
			continue
		}
		if suggested != "cnf" && isNumbersHeader(line) {
			line = bytes.Clone(line) // Looking further ahead may move the buffer.
			if format, err := graphOrHypergraph(src, line, number); format != "" || err != nil {
				return format, err
			}
		}
		if format := cmp.Or(marked(line), byName(src.Name()), suggested, unmarked(line)); format != "" {
			return format, nil
		}
		return "", src.ErrorAt(number, `cannot tell the format from %s: expected a header such as "p cnf 3 2", or one of the formats %s`,
			input.Quote(line), strings.Join(Names(), ", "))
	}
	// There are only comments so far, and those of a graph look like a formula's.
	if named := byName(src.Name()); suggested == "" || named == "col" && suggested == "cnf" {
		return cmp.Or(named, "cnf"), nil
	}
	return suggested, nil
}

func isNumbersHeader(line []byte) bool {
	line, _, _ = bytes.Cut(line, []byte("%"))
	words := len(bytes.Fields(line))
	return len(bytes.Trim(line, "0123456789 \t")) == 0 && words >= 2 && words <= 4
}

// graphOrHypergraph tells METIS from hMETIS, which have the same look. It returns "" if the file seems to be neither.
func graphOrHypergraph(src *input.Source, header []byte, line int) (string, error) {
	named := byName(src.Name())
	graphName := extension(src.Name()) == "graph" // METIS's own, though other graphs have it too
	notMETIS := graph.CheckMETIS(src, graphName)
	switch {
	case named == "metis" || graphName && (notMETIS == nil || !isHMETISHeader(header)):
		return "metis", nil
	case graphName:
		src.Warn(line, "reading this file as an hMETIS hypergraph, since it is no METIS graph: %v", notMETIS)
	case notMETIS == nil && named == "hgr":
		src.Warn(line, "reading this file as an hMETIS hypergraph, as its name says, though it has the form of a METIS graph")
	case notMETIS == nil && (named != "cnf" || isHMETISHeader(header)):
		return "", src.ErrorAt(line, "this file has the form of a METIS graph, which an hMETIS hypergraph may have too: "+
			"expected the input format metis or hgr to be given, or a name that ends in .graph or .hgr")
	}
	if isHMETISHeader(header) {
		return "hgr", nil
	}
	return "", nil
}

// isHMETISHeader leaves out the headers that end in 0, which may be clauses that have lost theirs.
func isHMETISHeader(line []byte) bool {
	words := strings.Fields(string(line))
	digits := len(bytes.Trim(line, "0123456789 \t")) == 0
	return digits && (len(words) == 2 && words[1] != "0" || len(words) == 3 && slices.Contains([]string{"1", "10", "11"}, words[2]))
}

func notText(head []byte) string {
	const tarMagicAt = 257
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return "a ZIP archive"
	case bytes.HasPrefix(head[min(len(head), tarMagicAt):], []byte("ustar")) && bytes.IndexByte(head[:tarMagicAt], 0) >= 0:
		return "a tar archive"
	case bytes.IndexByte(head[:min(len(head), 16)], 0) >= 0:
		return "binary data"
	}
	return ""
}

// commentStyle is the format whose comments look like this line, or "".
func commentStyle(line []byte) string {
	switch line[0] {
	case 'c', 'C':
		return "cnf"
	case '*':
		return "opb"
	case '%':
		return "hgr"
	}
	return ""
}

// marked is the only format that can start with this line, or "".
func marked(line []byte) string {
	words := bytes.Fields(bytes.ToLower(line))
	switch {
	case line[0] == '<':
		return "xcsp3"
	case string(words[0]) == "p" && len(words) > 1 && graph.IsColKind(words[1]):
		return "col"
	case string(words[0]) == "p", string(words[0]) == "h":
		return "cnf"
	case line[0] == '@', isConstraint(line), bytes.HasPrefix(words[0], []byte("preserved:")),
		bytes.HasPrefix(words[0], []byte("min:")), bytes.HasPrefix(words[0], []byte("max:")),
		bytes.ContainsAny(line, "=;") && bytes.ContainsAny(line[:1], "+-~x0123456789"):
		return "opb"
	}
	return ""
}

func isConstraint(line []byte) bool {
	return bytes.ContainsAny(line, "=≥≤≠") && bytes.HasSuffix(line, []byte(";"))
}

// unmarked guesses from a line that starts with a number.
func unmarked(line []byte) string {
	words := bytes.Fields(line)
	switch {
	case !bytes.ContainsAny(line[:1], "+-0123456789"):
		return ""
	case bytes.ContainsAny(line, "xX"):
		return "opb"
	case (len(words) == 2 || len(words) == 3) && !bytes.Contains(line, []byte("-")):
		return "hgr"
	}
	return "cnf"
}

func byName(name string) string {
	r, _ := readerOf(extension(name))
	return r.name
}

// extension is the one before any for compression, with no dot.
func extension(name string) string {
	name = strings.ToLower(name)
	if packed := filepath.Ext(name); slices.Contains([]string{".gz", ".xz", ".lzma", ".bz2", ".zst"}, packed) {
		name = strings.TrimSuffix(name, packed)
	}
	return strings.TrimPrefix(filepath.Ext(name), ".")
}
