// Package slurm_test runs evenly-shards against mocks, and against the Slurm that .ci/with-slurm starts.
package slurm_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// stalling stands for evenly. While the file "stall" exists, shard 2 writes part of its samples and then hangs.
const stalling = `#!/bin/sh
echo "$SLURM_ARRAY_TASK_ID" >>started
if [ -e stall ] && [ "$SLURM_ARRAY_TASK_ID" = 2 ]; then
	./evenly "$@" | head -n 3
	touch stalled
	exec sleep 600
fi
exec ./evenly "$@"
`

// user works in a directory of their own.
type user struct {
	*testing.T
	dir string
	env []string
}

func (u user) must(err error) {
	u.Helper()
	if err != nil {
		u.Fatal(err)
	}
}

func (u user) try(program string, args ...string) (stdout, stderr string, err error) {
	var messages strings.Builder
	command := exec.Command(program, args...)
	command.Dir, command.Stderr = u.dir, &messages
	command.Env = append(os.Environ(), u.env...)
	output, err := command.Output()
	return string(output), messages.String(), err
}

func (u user) run(program string, args ...string) string {
	u.Helper()
	stdout, stderr, err := u.try(program, args...)
	if err != nil {
		u.Fatalf("%s %q: %v\n%s", program, args, err, stderr)
	}
	return stdout
}

func (u user) refused(reason, program string, args ...string) {
	u.Helper()
	if _, stderr, err := u.try(program, args...); err == nil || !strings.Contains(stderr, reason) {
		u.Fatalf("%s %q: got %v and %q, want a refusal with %q", program, args, err, stderr, reason)
	}
}

func (u user) exists(name string) bool {
	_, err := os.Stat(filepath.Join(u.dir, name))
	return err == nil
}

// await waits until Slurm lists just these tasks of a job.
func (u user) await(job, tasks string, also func() bool) {
	u.Helper()
	for deadline := time.Now().Add(3 * time.Minute); ; time.Sleep(100 * time.Millisecond) {
		listed := strings.TrimSpace(u.run("squeue", "--noheader", "--array", "--jobs", job, "--format", "%K"))
		if listed == tasks && also() {
			return
		}
		if time.Now().After(deadline) {
			u.Fatalf("job %s still has the tasks %q, want %q", job, listed, tasks)
		}
	}
}

func TestShardsJoinToASingleRun(t *testing.T) {
	// Only a Slurm that was started for the test is used, never a cluster that this machine belongs to.
	if os.Getenv("EVENLY_SLURM_CONF") == "" {
		t.Skip("no Slurm is running for tests: run .ci/with-slurm go test ./slurm")
	}
	env := []string{"EVENLY=./stalling", "SLURM_CONF=" + os.Getenv("EVENLY_SLURM_CONF")}
	u, always := user{t, filepath.Join(t.TempDir(), "with space"), env}, func() bool { return true }
	script, err := filepath.Abs("evenly-shards")
	u.must(err)
	u.must(os.Mkdir(u.dir, 0o777))
	user{t, "..", nil}.run("go", "build", "-o", u.dir, "./cmd/evenly")
	u.must(os.WriteFile(filepath.Join(u.dir, "stalling"), []byte(stalling), 0o777))
	u.must(os.WriteFile(filepath.Join(u.dir, "stall"), nil, 0o666))
	generate := []string{"generate", "ksat", "-n", "300", "-k", "10", "-d", "4", "-o", "problem.cnf", "--seed"}
	u.run("./evenly", append(generate, "1")...)
	flags := []string{"problem.cnf", "--seed", "7", "-n", "1001", "--format", "csv"}
	submit := slices.Concat([]string{"submit", "run", "4", "--time", "10", "--array=%2", "--"}, flags)

	job := strings.TrimSpace(u.run(script, submit...))
	t.Cleanup(func() { _, _, _ = u.try("scancel", job) }) // It has ended, unless the test failed.
	u.await(job, "2", func() bool { return u.exists("stalled") })
	if again := u.run(script, submit...); again != "" {
		t.Fatalf("a running shard was submitted again, as job %s", again)
	}
	if lines := u.run("sh", "-c", "cat run/partial/2.* | wc -l"); lines != "3\n" {
		t.Fatalf("got %q, want the running shard's 3 lines under partial", lines)
	}
	u.run("scancel", "--signal", "KILL", job+"_2")
	u.await(job, "", always)
	if left := u.run("sh", "-c", "ls run | sed -n 's/^shard-.*\\.//p'"); left != "0\n1\n3\n" {
		t.Fatalf("got %q, want only the shards 0, 1 and 3", left)
	}
	u.refused("missing shards 2 of 4", script, "join", "run", "joined.csv")
	if u.exists("joined.csv") {
		t.Fatal("incomplete shards were joined")
	}

	u.refused("other settings", script, append(slices.Clone(submit), "--only", "1-5")...)
	u.refused("other settings", script, slices.Concat([]string{"submit", "run", "5", "--"}, flags)...)
	u.refused("--seed is needed", script, "submit", "other", "4", "--", "problem.cnf")
	u.run("./evenly", append(generate, "2")...)
	u.refused("other settings", script, submit...)
	u.run("./evenly", append(generate, "1")...)

	u.run("rm", "stall", "started")
	u.await(strings.TrimSpace(u.run(script, append(submit, "--threads", "2")...)), "", always)
	if started := u.run("cat", "started"); started != "2\n" {
		t.Errorf("the second submission ran the shards %q, want only 2", started)
	}
	u.run(script, "join", "run", "joined.csv")
	single := u.run("./evenly", append([]string{"sample"}, flags...)...)
	if u.run("cat", "joined.csv") != single || u.run(script, "join", "run") != single || strings.Count(single, "\n") != 1002 {
		t.Error("the joined shards differ from a single run of a header and 1,001 samples")
	}
	u.run("touch", "run/shard-0123456789ab.1")
	u.refused("other settings", script, "join", "run")
}
