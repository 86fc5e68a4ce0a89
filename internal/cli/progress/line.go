package progress

import (
	"fmt"
	"strings"
	"time"
)

// state is how far a stage has come.
type state struct {
	stage    string
	fraction float64
	began    time.Time
	first    float64 // the fraction when it began
}

// searching tells a stage whose share done says little about the time left.
func (s state) searching() bool {
	return strings.HasPrefix(s.stage, "compiling") || strings.HasPrefix(s.stage, "bracketing") || strings.HasPrefix(s.stage, "trying")
}

// line describes the state in at most so many columns. The time elapsed is the run's, and the time left the stage's.
func (s state) line(now, started time.Time, columns int) string {
	const narrowestBar, widestBar = 5, 40
	line, times := s.stage, "  "+clock(now.Sub(started).Seconds())+" elapsed"
	if s.fraction > 0 {
		done := min(s.fraction, 0.999) // it is not done while it shows
		line += fmt.Sprintf(" %3d%%", int(100*done))
		if width := min(columns-len(line)-len(" ||  59m59s elapsed, >1 year left"), widestBar); width >= narrowestBar {
			line += fmt.Sprintf(" |%-*s|", width, strings.Repeat("█", int(done*float64(width))))
		}
		if spent := now.Sub(s.began).Seconds(); !s.searching() && spent >= 1 && s.fraction > s.first {
			times += ", " + clock(spent*max(1-s.fraction, 0)/(s.fraction-s.first)) + " left"
		}
	}
	runes := []rune(line + times)
	return string(runes[:max(min(len(runes), columns), 0)])
}

// clock writes a time in its two largest units.
func clock(seconds float64) string {
	const minute, hour, day, year = 60, 60 * 60, 24 * 60 * 60, 365 * 24 * 60 * 60
	switch n := int(min(seconds+1e-6, year)); {
	case n < minute:
		return fmt.Sprintf("%ds", n)
	case n < hour:
		return fmt.Sprintf("%dm%02ds", n/minute, n%minute)
	case n < day:
		return fmt.Sprintf("%dh%02dm", n/hour, n%hour/minute)
	case n < year:
		return fmt.Sprintf("%dd%02dh", n/day, n%day/hour)
	}
	return ">1 year"
}
