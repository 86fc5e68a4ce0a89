package cli

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// openTerminal returns both sides of a new pseudo-terminal: the user's and the program's.
func openTerminal(t *testing.T) (user, program *os.File) {
	user, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { _ = user.Close() })
	must(t, unix.IoctlSetPointerInt(int(user.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(int(user.Fd()), unix.TIOCGPTN)
	must(t, err)
	program, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	return user, program
}

// visible is what stays of a line in which each carriage return starts to write over it.
func visible(written string) string {
	var line []rune
	for overlay := range strings.SplitSeq(strings.TrimSuffix(written, "\n"), "\r") {
		runes := []rune(overlay)
		line = append(runes, line[min(len(runes), len(line)):]...)
	}
	return strings.TrimSpace(string(line))
}

func TestCtrlCLeavesOnlyItsMessage(t *testing.T) {
	for _, quiet := range []bool{false, true} {
		t.Run(fmt.Sprint("quiet=", quiet), func(t *testing.T) {
			user, terminal := openTerminal(t)
			run := exec.Command("evenly", "sample", filepath.Join(projectRoot, "examples/car.cnf"), "-n", "1e15", fmt.Sprint("--quiet=", quiet))
			run.Env, run.Stdin, run.Stderr = append(os.Environ(), "TERM=xterm"), terminal, terminal
			run.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
			samples, err := run.StdoutPipe()
			must(t, err)
			must(t, run.Start())
			defer time.AfterFunc(time.Minute, func() { _ = run.Process.Kill() }).Stop()
			must(t, terminal.Close())
			_, err = samples.Read(make([]byte, 1)) // by now it listens for signals
			must(t, err)
			screen, before := bufio.NewReader(user), ""
			for !quiet && !strings.Contains(before, "elapsed") {
				more, err := screen.ReadString('\r')
				must(t, err)
				before += more
			}
			// The echo and the signal are sent apart, so that their order is sure.
			_, err = user.WriteString("^C")
			must(t, err)
			echoed, err := screen.ReadString('C')
			must(t, err)
			must(t, run.Process.Signal(os.Interrupt))
			_, _ = io.Copy(io.Discard, samples)
			after, _ := io.ReadAll(screen) // it ends in an error once the program has left
			if err := run.Wait(); err == nil || visible(before+echoed+string(after)) != "evenly: interrupted" {
				t.Errorf("it ended with %v, and wrote %q", err, before+echoed+string(after))
			}
		})
	}
}
