package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
)

// evenlyVersion is the last commit that changed the product's code.
func evenlyVersion(ctx context.Context) string {
	commit, err := exec.CommandContext(ctx, "git", "log", "-1", "--format=%h", "--", "*.go", "*.s", "go.mod", ":!bench").Output()
	if err != nil {
		return "unknown"
	}
	return strings.TrimSpace(string(commit))
}

// checksum stands in for a version, which most peers do not tell.
func checksum(path string) string {
	program, err := os.ReadFile(path)
	if err != nil {
		return "unknown"
	}
	sum := sha256.Sum256(program)
	return fmt.Sprintf("sha256:%x", sum[:4])
}

func hardware() string {
	var facts []string
	cpu, _ := os.ReadFile("/proc/cpuinfo") // other systems go without these details
	if model := firstMatch(`(?m)^model name\s*: (.*)`, string(cpu)); model != "" {
		facts = append(facts, model)
	}
	facts = append(facts, fmt.Sprintf("%d cores", runtime.NumCPU()))
	if strings.Contains(string(cpu), " avx512f") {
		facts = append(facts, "AVX-512")
	}
	if total := procBytes("/proc/meminfo", "MemTotal"); total > 0 {
		facts = append(facts, formatBytes(total)+" of memory")
	}
	return strings.Join(append(facts, runtime.GOOS+"/"+runtime.GOARCH), ", ")
}

// procBytes reads a size from one of Linux's status files. Elsewhere it is 0.
func procBytes(file, key string) int64 {
	text, _ := os.ReadFile(file)
	kilobytes, _ := strconv.ParseInt(firstMatch(key+`:\s*(\d+) kB`, string(text)), 10, 64)
	return kilobytes * 1024
}

// firstMatch is the pattern's first group, or "".
func firstMatch(pattern, text string) string {
	if match := regexp.MustCompile(pattern).FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return ""
}
