// Release builds the release archives, the Python wheels and their checksums. Run it from the root of the checkout:
//
//	go run ./internal/release -version v1.0.0
//
// Arguments such as linux_amd64 choose platforms; without any it builds all six.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const module = "github.com/evenly/evenly"

func allPlatforms() []string {
	return []string{"linux_amd64", "linux_arm64", "darwin_amd64", "darwin_arm64", "windows_amd64", "windows_arm64"}
}

func main() {
	version := flag.String("version", "", "the version to stamp, such as v1.0.0")
	dir := flag.String("dir", "dist", "where to write the archives")
	onlyWheels := flag.Bool("only-wheels", false, "build no archives")
	flag.Parse()
	platforms := flag.Args()
	if len(platforms) == 0 {
		platforms = allPlatforms()
	}
	if err := release(*version, *dir, platforms, *onlyWheels); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(version, dir string, platforms []string, onlyWheels bool) error {
	if !regexp.MustCompile(`^v\d+\.\d+\.\d+(-[\w.-]+)?$`).MatchString(version) {
		return fmt.Errorf("-version is %q: expected one such as v1.0.0", version)
	}
	for _, platform := range platforms {
		if !slices.Contains(allPlatforms(), platform) {
			return fmt.Errorf("unknown platform %q: expected one of %s", platform, strings.Join(allPlatforms(), ", "))
		}
	}
	shipped, err := collect(os.DirFS("."), shippedPaths()...)
	if err != nil {
		return fmt.Errorf("%w: run this from the root of the checkout", err)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	var sums []byte
	publish := func(name string, archive []byte, err error) error {
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(dir, name))
		return os.WriteFile(filepath.Join(dir, name), archive, 0o666)
	}
	for _, platform := range platforms {
		program, err := build(version, platform)
		if err != nil {
			return err
		}
		if !onlyWheels {
			if err := publish(pack("evenly_"+version+"_"+platform, append([]member{program}, shipped...), isWindows(platform))); err != nil {
				return err
			}
		}
		if err := publish(wheel(os.DirFS("."), version, platform, program)); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o666)
}

func isWindows(platform string) bool { return strings.HasPrefix(platform, "windows") }

// build compiles the command so that its bytes depend only on the source and the version of Go.
func build(version, platform string) (program member, err error) {
	scratch, err := os.MkdirTemp("", "evenly-release")
	if err != nil {
		return program, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	program = member{name: "evenly", mode: 0o755}
	if isWindows(platform) {
		program.name += ".exe"
	}
	path := filepath.Join(scratch, program.name)
	system, processor, _ := strings.Cut(platform, "_")
	command := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-o", path,
		"-ldflags", "-s -w -X "+module+"/internal/cli.version="+version, "./cmd/evenly")
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor, "GOAMD64=v1", "GOARM64=v8.0")
	command.Stderr = os.Stderr
	if err := command.Run(); err != nil {
		return program, fmt.Errorf("building for %s: %w", platform, err)
	}
	program.content, err = os.ReadFile(path)
	return program, err
}
