package cli

import (
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"

	"github.com/evenly/evenly/internal/cli/memory"
)

const (
	self = "/proc/self/exe"
	// guardedStderr tells a guarded process which descriptor is the user's standard error.
	guardedStderr = "EVENLY_GUARDED_STDERR"
	// arenas keeps the C library, which a plain "go install" links, from reserving 64 MB of addresses for each thread.
	arenas = "MALLOC_ARENA_MAX"
)

// guard runs the command in a second process if the system may refuse an allocation, as under ulimit -v.
// The Go runtime then dies at once with a stack trace, which only another process can turn into a message.
// Unless the command is finished, the caller runs it and writes its messages to stderr.
// If the system does refuse, refused is called.
func guard(refused func()) (stderr *os.File, code int, finished bool) {
	if !memory.Refusable() {
		return os.Stderr, 0, false
	}
	if fd, err := strconv.Atoi(os.Getenv(guardedStderr)); err == nil {
		return os.NewFile(uintptr(fd), os.Stderr.Name()), 0, false
	}
	if _, set := os.LookupEnv(arenas); !set { // if this fails, the process merely has less room
		_ = syscall.Exec(self, os.Args, append(os.Environ(), arenas+"=1"))
	}
	fd, err := syscall.Dup(syscall.Stderr)
	if err != nil {
		return os.Stderr, 0, false
	}
	var crash strings.Builder
	child := &exec.Cmd{
		Path: self, Args: os.Args, Env: append(os.Environ(), guardedStderr+"="+strconv.Itoa(fd)),
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: &crash,
		SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL},
	}
	runtime.LockOSThread() // the child is killed when the thread that started it ends
	if child.Start() != nil {
		return os.Stderr, 0, false
	}
	return nil, await(child, &crash, refused), true
}

// await passes signals on to a guarded process, and returns the exit code that its end deserves.
func await(child *exec.Cmd, crash *strings.Builder, refused func()) int {
	signals := make(chan os.Signal, 1)
	notifyOfStops(signals)
	go func() {
		for received := range signals {
			_ = child.Process.Signal(received) // it may have just ended
		}
	}()
	_ = child.Wait() // the status says more
	status, _ := child.ProcessState.Sys().(syscall.WaitStatus)
	switch report := crash.String(); {
	case diedOfRefusal(report):
		say(os.Stderr, "evenly: out of memory: the system refused more\nA higher ulimit -v or ulimit -d may help.")
		refused()
		return exitOutOfReach
	case report != "":
		first, _, _ := strings.Cut(report, "\n")
		return conclude(os.Stderr, internalError(first))
	case status.Signaled():
		return dieOf(status.Signal())
	}
	return status.ExitStatus()
}

// diedOfRefusal reads the runtime's last words. The collector does not check the allocation of its queue of spans,
// so there a refusal shows as a fault at address 0.
func diedOfRefusal(report string) bool {
	return strings.Contains(report, "memory") || strings.Contains(report, "pthread_create") ||
		strings.HasPrefix(report, "SIGSEGV") && strings.Contains(report, "runtime.(*spanQueue)")
}
