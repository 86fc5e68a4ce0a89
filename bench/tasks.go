package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// task is an everyday problem, written as its user would write it.
type task struct {
	file, text string
	flags      []string
}

func tasks() []task {
	random := rand.New(rand.NewPCG(1, 2))
	var all []task
	add := func(text, file string, sizes ...int) {
		for _, size := range sizes {
			file = strings.Replace(file, "#", fmt.Sprint(size), 1)
		}
		all = append(all, task{file: file, text: text})
	}
	for _, trial := range []struct {
		units int
		gap   float64
	}{{16, 0.5}, {40, 0.25}, {100, 0.2}, {1000, 0.1}} {
		for _, covariates := range []int{3, 8} {
			add(twoArmTrial(random, trial.units, covariates, trial.gap), "trial-#-units-#-covariates.opb", trial.units, covariates)
		}
	}
	for _, units := range []int{30, 99} {
		add(threeArmTrial(random, units), "trial-3-arms-#-units.xml", units)
	}
	for _, length := range []int{120, 400} {
		add(stimulusOrder(length), "order-#.xml", length)
	}
	for _, order := range []int{5, 7, 10} {
		add(latinSquare(order), "latin-#.xml", order)
	}
	for _, days := range []int{7, 28} {
		add(roster(days), "roster-10x#.xml", days)
	}
	for _, bases := range []int{1000, 10_000} {
		add(dna(bases), "dna-#.xml", bases)
	}
	for _, side := range []int{10, 30, 100} {
		add(independentSets(side), "independent-sets-#x#.cnf", side, side)
	}
	add(busBurst(), "bus-burst.xml")
	add(password(), "password-16.xml")
	add(giftDraw(random, 30), "gift-draw-30.xml")
	add(sudoku(), "sudoku.xml")
	add(queens(12), "queens-12.xml")
	add(fixedMargins(random, 13, 17), "fixed-margins-13x17.opb")
	for _, side := range []int{10, 30} {
		add(gridGraph(side), "colouring-#x#.col", side, side)
		all[len(all)-1].flags = colours(9)
	}
	return all
}

func (b *bench) everydayTasks() (problems []problem, err error) {
	for _, t := range tasks() {
		p := problem{name: strings.TrimSuffix(t.file, filepath.Ext(t.file)), path: b.scratchFile(t.file), flags: t.flags}
		if err := os.WriteFile(p.path, []byte(t.text), 0o666); err != nil {
			return nil, err
		}
		problems = append(problems, p)
	}
	return problems, nil
}

// each joins what text says of 0 to n-1.
func each(n int, separator string, text func(i int) string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = text(i)
	}
	return strings.Join(parts, separator)
}

func spaced(numbers []int) string { return strings.Trim(fmt.Sprint(numbers), "[]") }

func xcsp3(variables string, constraints ...string) string {
	return "<instance format=\"XCSP3\" type=\"CSP\">\n<variables>" + variables + "</variables>\n<constraints>\n" +
		strings.Join(constraints, "\n") + "\n</constraints>\n</instance>\n"
}

func array(size string, low, high int) string {
	return fmt.Sprintf(`<array id="x" size="%s"> %d..%d </array>`, size, low, high)
}

func intension(expression string) string { return "<intension> " + expression + " </intension>" }

// occurs asks that between low and high of a list have one of the values.
func occurs(list, values string, low, high int) string {
	return fmt.Sprintf("<count><list> %s </list><values> %s </values><condition> (in,%d..%d) </condition></count>", list, values, low, high)
}

func evenSplit(values, length int) string {
	return fmt.Sprintf("<cardinality><list> x[] </list><values> %s </values><occurs> %s </occurs></cardinality>",
		each(values, " ", func(i int) string { return fmt.Sprint(i) }), each(values, " ", func(int) string { return fmt.Sprint(length / values) }))
}

func slide(list, constraint string) string {
	return "<slide><list> " + list + " </list>" + constraint + "</slide>"
}

func opb(vars int, lines []string) string {
	return fmt.Sprintf("* #variable= %d #constraint= %d\n%s ;\n", vars, len(lines), strings.Join(lines, " ;\n"))
}

// covariate is a measurement of each unit, and the range for the total of an arm
// whose mean is to be within gap standard deviations of the overall mean.
func covariate(random *rand.Rand, units, arms int, gap float64) (values []int, low, high int) {
	const mean, deviation = 500, 100
	var total float64
	for range units {
		values = append(values, int(math.Round(mean+deviation*random.NormFloat64())))
		total += float64(values[len(values)-1])
	}
	share, slack := total/float64(arms), gap*deviation*float64(units/arms)
	return values, int(math.Ceil(share - slack)), int(share + slack)
}

// twoArmTrial treats half of the units. On each covariate the arms' means differ by at most gap standard deviations.
func twoArmTrial(random *rand.Rand, units, covariates int, gap float64) string {
	lines := []string{fmt.Sprint(each(units, " ", func(i int) string { return fmt.Sprintf("+1 x%d", i+1) }), " = ", units/2)}
	for range covariates {
		values, low, high := covariate(random, units, 2, gap/2)
		sum := each(units, " ", func(i int) string { return fmt.Sprintf("%+d x%d", values[i], i+1) })
		lines = append(lines, fmt.Sprint(sum, " >= ", low), fmt.Sprint(sum, " <= ", high))
	}
	return opb(units, lines)
}

func threeArmTrial(random *rand.Rand, units int) string {
	const arms, covariates = 3, 3
	constraints := []string{evenSplit(arms, units)}
	for range covariates {
		values, low, high := covariate(random, units, arms, 1.5/math.Sqrt(float64(units)))
		for arm := range arms {
			constraints = append(constraints, fmt.Sprintf("<sum><list> %s </list><coeffs> %s </coeffs><condition> (in,%d..%d) </condition></sum>",
				each(units, " ", func(i int) string { return fmt.Sprintf("eq(x[%d],%d)", i, arm) }), spaced(values), low, high))
		}
	}
	return xcsp3(array(fmt.Sprintf("[%d]", units), 0, arms-1), constraints...)
}

// stimulusOrder shows four conditions equally often, and none four times running.
func stimulusOrder(length int) string {
	return xcsp3(array(fmt.Sprintf("[%d]", length), 0, 3), evenSplit(4, length), slide("x[]", intension("or(ne(%0,%1),ne(%1,%2),ne(%2,%3))")))
}

// busBurst is an aligned transfer at a 32-bit address that stays within a page of 4 kB.
func busBurst() string {
	return xcsp3(`<var id="address"> 0..4294967295 </var><var id="beats"> 1..256 </var><var id="width"> 1 2 4 8 </var><var id="wraps"> 0 1 </var>`,
		intension("eq(mod(address,width),0)"), intension("le(add(mod(address,4096),mul(beats,width)),4096)"),
		intension("imp(eq(wraps,1),in(beats,set(2,4,8,16)))"))
}

// password has at least two characters of each of four classes, and none three times running.
func password() string {
	const length = 16
	constraints := []string{slide("x[]", intension("or(ne(%0,%1),ne(%1,%2))"))}
	for _, class := range []string{"0123456789", "abcdefghijklmnopqrstuvwxyz", "ABCDEFGHIJKLMNOPQRSTUVWXYZ", "!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"} {
		constraints = append(constraints, occurs("x[]", each(len(class), " ", func(i int) string { return fmt.Sprint(class[i]) }), 2, length))
	}
	return xcsp3(array(fmt.Sprintf("[%d]", length), '!', '~'), constraints...)
}

// giftDraw gives nobody themselves, their partner or last year's name.
func giftDraw(random *rand.Rand, people int) string {
	lastYear := random.Perm(people)
	return xcsp3(array(fmt.Sprintf("[%d]", people), 0, people-1), "<allDifferent> x[] </allDifferent>", each(people, "\n", func(i int) string {
		return intension(fmt.Sprintf("and(ne(x[%[1]d],%[1]d),ne(x[%[1]d],%[2]d),ne(x[%[1]d],%[3]d))", i, i^1, lastYear[i]))
	}))
}

const rowsAndColumnsDiffer = "<allDifferent><matrix> x[][] </matrix></allDifferent>"

func latinSquare(order int) string {
	return xcsp3(array(fmt.Sprintf("[%d][%[1]d]", order), 1, order), rowsAndColumnsDiffer)
}

func sudoku() string {
	return xcsp3(array("[9][9]", 1, 9), rowsAndColumnsDiffer, each(9, "\n", func(box int) string {
		row, column := box/3*3, box%3*3
		return fmt.Sprintf("<allDifferent> x[%d..%d][%d..%d] </allDifferent>", row, row+2, column, column+2)
	}))
}

func queens(n int) string {
	constraints := []string{"<allDifferent> x[] </allDifferent>"}
	for second := range n {
		for first := range second {
			constraints = append(constraints, intension(fmt.Sprintf("ne(dist(x[%d],x[%d]),%d)", first, second, second-first)))
		}
	}
	return xcsp3(array(fmt.Sprintf("[%d]", n), 0, n-1), constraints...)
}

// roster gives ten nurses a day off (0) or an early, late or night shift (1 to 3).
// Shifts are staffed, work is shared, no shift starts earlier than the day before, and nobody works six days running.
func roster(days int) string {
	const nurses = 10
	staffed := each(days, "\n", func(day int) string {
		list := fmt.Sprintf("x[][%d]", day)
		return occurs(list, "1", 2, 3) + occurs(list, "2", 2, 3) + occurs(list, "3", 1, 2)
	})
	fair := each(nurses, "\n", func(nurse int) string {
		list := fmt.Sprintf("x[%d][]", nurse)
		return occurs(list, "0", days*2/7, days*3/7) + slide(list, intension("or(eq(%1,0),ge(%1,%0))")) + slide(list, occurs("%0 %1 %2 %3 %4 %5", "0", 1, 6))
	})
	return xcsp3(array(fmt.Sprintf("[%d][%d]", nurses, days), 0, 3), staffed, fair)
}

// fixedMargins asks for the tables of zeros and ones that have the row and column sums of a random one.
func fixedMargins(random *rand.Rand, rows, columns int) string {
	terms, sums := make([]string, rows+columns), make([]int, rows+columns)
	for row := range rows {
		density := random.Float64()
		for column := range columns {
			present := random.Float64() < density
			for _, line := range []int{row, rows + column} {
				if terms[line] += fmt.Sprintf("+1 x%d ", row*columns+column+1); present {
					sums[line]++
				}
			}
		}
	}
	for line, sum := range sums {
		terms[line] += fmt.Sprint("= ", sum)
	}
	return opb(rows*columns, terms)
}

// dna has 40 to 60% of C and G, no base six times running, and no site for EcoRI, BamHI, HindIII or BsaI.
func dna(bases int) string {
	sites := []string{"AAAAAA", "CCCCCC", "GGGGGG", "TTTTTT", "GAATTC", "GGATCC", "AAGCTT", "GGTCTC", "GAGACC"}
	conflicts := each(len(sites), "", func(site int) string {
		return "(" + each(6, ",", func(i int) string { return fmt.Sprint(strings.IndexByte("ACGT", sites[site][i])) }) + ")"
	})
	return xcsp3(array(fmt.Sprintf("[%d]", bases), 0, 3), occurs("x[]", "1 2", bases*2/5, bases*3/5),
		slide("x[]", "<extension><list> %0 %1 %2 %3 %4 %5 </list><conflicts> "+conflicts+" </conflicts></extension>"))
}

// gridEdges has a line in the given format for each edge of a square grid.
func gridEdges(side int, format string) string {
	return each(side*(side-1), "", func(i int) string {
		left := i/(side-1)*side + i%(side-1) + 1
		return fmt.Sprintf(format, left, left+1) + fmt.Sprintf(format, i+1, i+1+side)
	})
}

func gridGraph(side int) string {
	return fmt.Sprintf("p edge %d %d\n", side*side, 2*side*(side-1)) + gridEdges(side, "e %d %d\n")
}

func independentSets(side int) string {
	return fmt.Sprintf("p cnf %d %d\n", side*side, 2*side*(side-1)) + gridEdges(side, "-%d -%d 0\n")
}
