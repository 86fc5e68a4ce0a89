package chart

import (
	"bytes"
	"encoding/xml"
	"flag"
	"fmt"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/evenly/evenly"
)

var keep = flag.String("keep", "", "a directory to save the charts in, to look at them")

func marginals(variables, values int) *evenly.Marginals {
	rng, m := rand.New(rand.NewPCG(1, 2)), &evenly.Marginals{}
	for v := range variables {
		marginal := evenly.Marginal{Name: fmt.Sprintf("Option%d", v+1)}
		for value := range values {
			p := (0.6 + 0.4*rng.Float64() + 0.4*rng.Float64()) / float64(values)
			marginal.Values = append(marginal.Values, evenly.ValueProbability{Label: strconv.Itoa(value), Probability: p, Low: p / 1.02, High: p * 1.02})
		}
		m.Variables = append(m.Variables, marginal)
	}
	return m
}

func TestCharts(t *testing.T) {
	awkward := marginals(2, 2)
	awkward.Variables[0].Name = "<script>é&\x1b\xff"
	awkward.Variables[1].Name = strings.Repeat("long_", 100) + "end"
	equal := marginals(100, 1)
	for _, v := range equal.Variables {
		v.Values[0].Probability = 1
	}
	audit := &evenly.Audit{
		Samples:     1000,
		Frequencies: []evenly.Frequency{{Expected: 0.5, Observed: 0.51}, {Name: "far=1", Expected: 0.2, Observed: 0.4}, {Expected: 1, Observed: 1}},
		Scores:      []evenly.Score{{Name: "small", Observed: 5, Expected: 5.1, Z: -1}, {Name: "large", Observed: 7, Expected: 6, Z: 12}},
	}
	audit.Biased, audit.Tests = true, []evenly.AuditTest{{Name: "swap balance", Powered: true, Failed: true, PValue: 1e-30, Detail: strings.Repeat("and so on ", 10) + "to the end"}}
	crowded := &evenly.Audit{Samples: 1000, Frequencies: slices.Repeat(audit.Frequencies, 500)}
	nearly := marginals(10, 10)
	nearly.Variables[0].Values[0].Probability, nearly.Variables[0].Values[1].Probability = 0.9999, 0.0001
	for name, c := range map[string]struct {
		chart *Chart
		want  string
	}{
		"bars":        {Marginals(marginals(10, 2)), "Option10"},
		"value-bars":  {Marginals(marginals(10, 3)), "Option10 = 2"},
		"grid":        {Marginals(marginals(10, 10)), "the darkest is"},
		"wide-grid":   {Marginals(marginals(10, 120)), "the darkest is"},
		"overview":    {Marginals(marginals(10_000, 2)), "a typical estimate is good to ±0.0099"},
		"wide":        {Marginals(marginals(3, 1000)), "Option3 (each bar is a range"},
		"many-wide":   {Marginals(marginals(9, 1000)), "How the probabilities are spread"},
		"nearly-sure": {Marginals(nearly), ">0.999\n<0.001"},
		"equal":       {Marginals(equal), "How the probabilities are spread"},
		"none":        {Marginals(marginals(0, 2)), "Probability"},
		"awkward":     {Marginals(awkward), `<script>é&\x1b\xff`},
		"audit":       {Audit(audit), "1 of 3 values outside"},
		"verdict":     {Audit(audit), "Verdict: biased"},
		"failed-test": {Audit(audit), "FAILED (p = 1e-30)"},
		"long-detail": {Audit(audit), "and \nso on to the end"},
		"crowded":     {Audit(crowded), "500 of 1,500 values outside the band of chance; here are the 12 farthest"},
		"invalid":     {Audit(&evenly.Audit{Samples: 5, Invalid: 5}), "5 samples, 5 invalid"},
		"no-audit":    {Audit(&evenly.Audit{}), "Verdict: inconclusive"},
	} {
		t.Run(name, func(t *testing.T) {
			svg := render(t, c.chart, name, "svg")
			var parsed struct {
				Texts []string `xml:"g>text"`
			}
			if err := xml.Unmarshal(svg, &parsed); err != nil || !strings.Contains(strings.Join(parsed.Texts, "\n"), c.want) {
				t.Errorf("%v: no %q in %q", err, c.want, parsed.Texts)
			}
			if len(svg) > 2<<20 || bytes.Contains(svg, []byte("NaN")) {
				t.Errorf("the SVG has %d bytes, or a NaN", len(svg))
			}
			if name != "awkward" && *keep == "" {
				return
			}
			if _, err := png.DecodeConfig(bytes.NewReader(render(t, c.chart, name, "png"))); err != nil {
				t.Error(err)
			}
			if !bytes.HasPrefix(render(t, c.chart, name, "pdf"), []byte("%PDF")) {
				t.Error("not a PDF")
			}
		})
	}
}

func TestEveryValueThatTheTitleCountsIsSeen(t *testing.T) {
	audit := &evenly.Audit{Samples: 1000}
	for i := range 20 { // six lie outside, all at one point
		audit.Frequencies = append(audit.Frequencies, evenly.Frequency{Name: fmt.Sprint("x", i), Expected: 0.5, Observed: 0.5 + 0.2*float64(i/14)})
	}
	svg, ink := string(render(t, Audit(audit), "alike", "svg")), orange()
	bars := strings.Count(svg, fmt.Sprintf("fill:#%02X%02X%02X", ink.R, ink.G, ink.B))
	if !strings.Contains(svg, "6 of 20 values outside") || bars != 6 {
		t.Errorf("there are %d orange bars, and the title should count 6 of 20", bars)
	}
}

func render(t *testing.T, c *Chart, name, format string) []byte {
	t.Helper()
	var out bytes.Buffer
	err := c.Write(&out, format)
	if err == nil && *keep != "" {
		err = os.WriteFile(filepath.Join(*keep, name+"."+format), out.Bytes(), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}
