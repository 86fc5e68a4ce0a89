package main

import (
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// wallPerCPU is how many times its limit a process may take by the clock, if it has to wait for a core.
const wallPerCPU = 20

// cpuSoFar reads a running process's CPU clock. RLIMIT_CPU would not do: it goes by ticks, and on a busy machine kills early.
func cpuSoFar(p *os.Process) (time.Duration, bool) {
	const schedulerClock = 2 // see clock_getcpuclockid(3)
	var used unix.Timespec
	err := unix.ClockGettime(int32(^p.Pid<<3|schedulerClock), &used)
	return time.Duration(used.Nano()), err == nil
}

// peakOf is 0 for a small process, since a child starts with its parent's peak.
func peakOf(state *os.ProcessState) int64 {
	used, ok := state.SysUsage().(*syscall.Rusage)
	if !ok {
		return 0
	}
	peak := int64(used.Maxrss) * 1024 //nolint:unconvert // It has 32 bits on some systems.
	if peak <= procBytes("/proc/self/status", "VmHWM") {
		return 0
	}
	return peak
}
