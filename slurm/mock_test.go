package slurm_test

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// mocked is a user whose sbatch, squeue and evenly are those in testdata/mock.
type mocked struct {
	user
	script string
}

// newMocked starts with the files in testdata/released, where the first release made the directory "run".
func newMocked(t *testing.T, env ...string) mocked {
	if runtime.GOOS != "linux" {
		t.Skip("needs Bash 4.4 and GNU coreutils")
	}
	t.Parallel()
	u := user{T: t, dir: t.TempDir()}
	here, err := os.Getwd()
	u.must(err)
	u.must(os.CopyFS(u.dir, os.DirFS("testdata/released")))
	u.env = append(env, "EVENLY=./program", "PATH="+filepath.Join(here, "testdata/mock")+":"+os.Getenv("PATH"))
	return mocked{u, filepath.Join(here, "evenly-shards")}
}

func submission(dir string, options ...string) []string {
	return slices.Concat([]string{"submit", dir, "3"}, options, strings.Fields("-- problem.cnf --seed 7 -n 10 --format csv --given 1,-3"))
}

func (m mocked) expect(want, command string) {
	m.Helper()
	if got := m.run("sh", "-c", command); got != want {
		m.Fatalf("%s: got %q, want %q", command, got, want)
	}
}

func TestReleasedShardsAreFinishedAndJoined(t *testing.T) {
	m := newMocked(t)
	m.run(m.script, "status", "run")
	if m.run(m.script, "join", "run") != m.run("cat", "joined.csv") {
		t.Error("the joined shards differ from the single run")
	}
	m.run("sh", "-c", "rm run/shard-*.[12]; echo home open 41 2 >queue")
	m.refused("missing shards 1-2 of 3", m.script, "status", "run")
	m.run(m.script, submission("run")...)
	m.expect("1\n", "cat arrays")
	m.expect("begin 1/3\nend\n", "SLURM_ARRAY_TASK_ID=1 SLURM_JOB_ID=5 bash task && cat run/shard-4c28ec3a31c4.1")
}

func TestQueuedShardsAreFoundWhereverTheyAre(t *testing.T) {
	for name, c := range map[string]struct{ options, env []string }{
		"another cluster":    {options: []string{"--clusters", "far"}},
		"a hidden partition": {options: []string{"--partition", "hidden"}},
		"a user's filters":   {env: []string{"SQUEUE_PARTITION=other", "SLURM_CLUSTERS=other"}},
	} {
		t.Run(name, func(t *testing.T) {
			m := newMocked(t, c.env...)
			if job := m.run(m.script, submission("new", c.options...)...); job != "101\n" {
				t.Errorf("got %q, want the job's id alone", job)
			}
			m.run(m.script, submission("new", c.options...)...)
			m.run("sed", "-i", "/ 1$/d", "queue")
			m.run(m.script, submission("new")...)
			m.run(m.script, submission("new")...)
			m.expect("0-2\n1\n", "cat arrays")
		})
	}
}

func TestJobsOfTwoClustersAreToldApart(t *testing.T) {
	m := newMocked(t)
	m.run(m.script, submission("new", "--clusters", "far")...)
	m.run("sed", "-i", "/ 1$/d", "queue")
	m.run(m.script, submission("new")...)
	m.run("sed", "-i", "s/102/101/", "queue") // Shard 1 has failed, and another job at home has the id of the one far away.
	m.run("touch", "far.down")
	m.refused("cannot tell", m.script, submission("new")...)
	m.run("rm", "far.down")
	m.run(m.script, submission("new")...)
	m.expect("0-2\n1\n1\n", "cat arrays")
}

func TestAThrottleIsKept(t *testing.T) {
	m := newMocked(t, "SBATCH_ARRAY_INX=%9")
	for _, option := range []string{"--array=0-2%1", "--array %2", "-a 0-2%3", "-a%4", "--arr=%5", "--time 1"} {
		if _, said, err := m.try(m.script, submission("new", strings.Fields(option)...)...); err != nil || strings.Contains(said, "ignoring") {
			t.Fatalf("%s: %v\n%s", option, err, said)
		}
		m.run("rm", "queue")
	}
	if _, said, _ := m.try(m.script, submission("new", "--array=5-7%6")...); !strings.Contains(said, "ignoring the indices 5-7") {
		t.Errorf("got %q, want a word on the indices", said)
	}
	m.refused("expected --array=%N", m.script, submission("new", "--array=%many")...)
	m.refused("needs a value", m.script, submission("new", "--array")...)
	m.expect("0-2%1\n0-2%2\n0-2%3\n0-2%4\n0-2%5\n0-2%9\n0-2%6\n", "cat arrays")
}

func TestDistinctSamplesAreRefusedAtOnce(t *testing.T) {
	m := newMocked(t)
	m.refused("leave out --distinct", m.script, append(submission("new"), "--distinct")...)
}

func TestADuplicateLeavesARunningShardAlone(t *testing.T) {
	m := newMocked(t, "SLURM_ARRAY_TASK_ID=0", "SLURM_JOB_ID=5")
	m.run(m.script, submission("new")...)
	first := exec.Command("bash", "task")
	first.Dir, first.Env = m.dir, slices.Concat(os.Environ(), m.env, []string{"STALL=yes"})
	input, err := first.StdinPipe()
	m.must(err)
	defer func() { _ = input.Close() }() // It is closed already, unless the test failed.
	messages, err := first.StderrPipe()
	m.must(err)
	m.must(first.Start())
	_, err = bufio.NewReader(messages).ReadString('\n')
	m.must(err)

	m.expect("begin 0/3\n", "! FAIL=yes SLURM_JOB_ID=6 bash task && cat new/partial/*")
	m.must(input.Close())
	m.must(first.Wait())
	m.expect("begin 0/3\nend\n", "FAIL=yes bash task && ls new/partial && cat new/shard-*")

	m.run("sh", "-c", "touch new/partial/1.4; SLURM_ARRAY_TASK_ID=1 bash task && SLURM_ARRAY_TASK_ID=2 bash task")
	m.run(m.script, "join", "new")
	m.expect("", "ls new/partial")
}
