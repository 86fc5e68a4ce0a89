//go:build !linux

package main

import (
	"os"
	"time"
)

// wallPerCPU is 1 because only the clock limits a process here, so the machine must be idle.
const wallPerCPU = 1

func cpuSoFar(*os.Process) (time.Duration, bool) { return 0, false }

func peakOf(*os.ProcessState) int64 { return 0 }
