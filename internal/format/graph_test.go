package format_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/format"
)

var threeColors = format.Options{Colors: 3}

var colExamples = []example{
	{name: "triangle", text: "c hello|p edge 4 3|e 1 2|e 2 3|e 3 1|", options: threeColors, count: "18"},
	{name: "both directions, counted", text: "P COL 2 2|E 1 2|e 2 1|", options: threeColors, count: "6"},
	{name: "both directions, not counted", text: "p edge 2 1|e 1 2|e 2 1|", options: threeColors, count: "6"},
	{name: "one colour", text: "p edge 2 1|e 1 2|", options: format.Options{Colors: 1}, count: "0"},
	{name: "self-loop", text: "p edge 2 2|e 1 2|e 2 2|", options: threeColors, count: "6", notice: "f:3: ignoring 1 self-loops"},
	{name: "weights", text: "p edge 2 1|n 1 5|e 1 2 7|", options: threeColors, count: "6", notice: "f:2: ignoring the graph's weights"},
	{name: "descriptors", text: "p edge 2 1|d 2 L2|v 0.5 1|v 1 1|X MAXLENGTH 3|e 1 2|", options: threeColors, count: "6", notice: "f:2: ignoring the lines d, v and x"},
	{name: "wrong count", text: "p edge 2 5|e 1 2|", options: threeColors, count: "6", notice: "f:1: the header announces 5 edges"},
	{name: "too robust", text: "p edge 2 1|e 1 2|", options: format.Options{Colors: 3, Robust: 0.5}, count: "0", notice: "f:2: 1 edges are too small"},

	{name: "no colours", text: "p edge 2 1|e 1 2|", err: "the file is a graph"},
	{name: "above", text: "p edge 2 1|e 1 3|", options: threeColors, err: `f:2: found "3", expected a vertex from 1`},
	{name: "vertex 0", text: "p edge 2 1|e 0 1|", options: threeColors, err: `f:2: found "0"`},
	{name: "half an edge", text: "p edge 2 1|e 1|", options: threeColors, err: "f:2: the line ends early"},
	{name: "headers disagree", text: "p edge 2 1|p edge 3 1|", options: threeColors, err: "f:2: this header disagrees"},
}

var hmetisExamples = []example{
	{name: "plain", text: "% hello|2 4|1 2 3 ||% more|3 4|", options: threeColors, count: "48"},
	{name: "repeated vertex", text: "1 2|1 2 1|", options: threeColors, count: "6"},
	{name: "edge weights", text: "1 2 1|9 1 2|", options: threeColors, count: "6", notice: "f:1: ignoring the hypergraph's weights"},
	{name: "vertex weights", text: "1 2 10|1 2|9|8|", options: threeColors, count: "6", notice: "f:1: ignoring"},
	{name: "both weights", text: "1 2 11|9 1 2|9|8", options: threeColors, count: "6", notice: "f:1: ignoring"},
	{name: "single vertex", text: "2 2|1 2|2|", options: threeColors, count: "6", notice: "f:3: ignoring 1 hyperedges of a single vertex"},
	{name: "wrong count", text: "1 3|1 2|2 3|", options: threeColors, count: "12", notice: "f:1: the header announces 1 hyperedges"},
	{name: "robust", text: "1 4|1 2 3 4|", options: format.Options{Colors: 3, Robust: 0.25}, count: "54"},
	{name: "robust, a third", text: "1 3|1 2 3|", options: format.Options{Colors: 3, Robust: 1.0 / 3}, count: "6"},

	{name: "above", text: "1 2|3 1|", options: threeColors, err: `f:2: found "3"`},
	{name: "only a weight", text: "1 2 1|9|", options: threeColors, err: "f:2: the line ends early"},
	{name: "edge among weights", text: "1 2 10|1 2|9|1 2|", options: threeColors, err: `f:4: found "2"`},
	{name: "bad code", text: "1 2 7|", options: threeColors, err: `f:1: found "7"`},
}

var metis = format.Options{Colors: 3, Format: "metis"}

var metisExamples = []example{
	{name: "path", text: "% hello|3 2|2|% more|1 3|2|", options: metis, count: "12"},
	{name: "lone vertices", text: "4 1|3||1|", options: metis, count: "54"},
	{name: "blank lines as layout", text: "2 1||2||1||", options: metis, count: "6"},
	{name: "edge weights", text: "2 1 1|2 9|1 9|", options: metis, count: "6", notice: "f:1: ignoring the graph's weights"},
	{name: "all weights", text: "2 1 111 2|5 6 7 2 9|5 6 7 1 9|", options: metis, count: "6", notice: "f:1: ignoring"},
	{name: "both ends counted", text: "2 2|2|1|", options: metis, count: "6"},
	{name: "wrong count", text: "2 3|2|1|", options: metis, count: "6", notice: "f:1: the header announces 3 edges"},

	{name: "cut", text: "3 2|2|1 3|", options: metis, err: "f:3: as a METIS graph: 1 edges are listed at only one end"},
	{name: "one end", text: "3 2|2|1|1|", options: metis, err: "f:4: as a METIS graph: vertex 3 lists 1, which does not"},
	{name: "from 0", text: "2 1|1|0|", options: metis, err: `f:2: as a METIS graph: found "1"`},
	{name: "more lines", text: "2 1|2|1|1|", options: metis, err: "f:4: as a METIS graph: there are more lines"},
	{name: "no weight", text: "2 1 001|2|1|", options: metis, err: "f:2: as a METIS graph: the line lacks"},
	{name: "bad code", text: "2 1 2|", options: metis, err: `f:1: as a METIS graph: found "2"`},
}

func TestMETIS(t *testing.T) { runExamples(t, metisExamples) }

func TestMETISIsNotTakenForHMETIS(t *testing.T) {
	const pentagon, tree, weighted, hypergraph = "5 5|2 5|1 3|2 4|3 5|1 4|", "3 2|2 3|1|1|", "2 1 011|4 2 9|4 1 9|", "2 3|1 2 3|2 3|"
	for _, c := range []struct{ name, text, want string }{
		{"a.graph", pentagon, "metis []"},
		{"a.METIS.gz", tree, "metis []"},
		{"a.graph", weighted, "metis [a.graph:1: ignoring"},
		{"a.graph", "p edge 1 0", "col []"},
		{"a.graph", hypergraph, "hgr [a.graph:1: reading this file as an hMETIS hypergraph, since it is no METIS graph: line 2"},
		{"a.hgr", pentagon, "hgr [a.hgr:1: reading this file as an hMETIS hypergraph, as its name says"},
		{"-", hypergraph, "hgr []"},
		{"-", pentagon, "-:1: this file has the form of a METIS graph"},
		{"a.txt", "% x|" + tree, "a.txt:2: this file has the form of a METIS graph"},
		{"-", weighted, "-:1: this file has the form of a METIS graph"},
	} {
		file, err := format.Read(t.Context(), strings.NewReader(example{text: c.text}.content()), c.name, threeColors)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(file.Format, " ", file.Notices)
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s holding %q gives %q, want %q", c.name, c.text, got, c.want)
		}
	}
}

func TestCol(t *testing.T) { runExamples(t, colExamples) }

func TestHMETIS(t *testing.T) { runExamples(t, hmetisExamples) }
