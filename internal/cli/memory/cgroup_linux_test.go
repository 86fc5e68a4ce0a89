package memory

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestReadGivesAllOfALongFile(t *testing.T) {
	name, text := filepath.Join(t.TempDir(), "mountinfo"), strings.Repeat("a mount\n", 1000)
	if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	if read(name) != text || read(name+".absent") != "" {
		t.Errorf("read %d bytes of %d, or some of an absent file", len(read(name)), len(text))
	}
}

func TestCgroupRoom(t *testing.T) {
	const v2 = "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"
	const v1 = "2 0 0:2 /task/ab /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
	for name, c := range map[string]struct {
		files map[string]string
		want  Size
	}{
		"none": {nil, unlimited},
		"version 2 under Slurm": {map[string]string{
			"proc/self/cgroup":                            "0::/slurm/job_7/step_0\n",
			"proc/self/mountinfo":                         v2,
			"sys/fs/cgroup/slurm/job_7/step_0/memory.max": "max\n",
			"sys/fs/cgroup/slurm/job_7/memory.max":        "5000\n",
			"sys/fs/cgroup/slurm/job_7/memory.stat":       "anon 1000\nfile 3000\n",
			"sys/fs/cgroup/slurm/memory.max":              "9000\n",
			"sys/fs/cgroup/slurm/job_8/memory.max":        "10\n",
		}, 4000},
		"version 2 in a namespace": {map[string]string{
			"proc/self/cgroup":          "0::/\n",
			"proc/self/mountinfo":       v2,
			"sys/fs/cgroup/memory.max":  "5000\n",
			"sys/fs/cgroup/memory.high": "3000\n",
		}, 3000},
		"version 1 in a container": {map[string]string{
			"proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/docker/ab/job\n0::/\n",
			"proc/self/mountinfo": "1 0 0:1 /other /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n" +
				"2 0 0:2 /docker/ab /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes":     "9223372036854771712\n",
			"sys/fs/cgroup/memory/job/memory.limit_in_bytes": "7000\n",
			"sys/fs/cgroup/memory/job/memory.stat":           "rss 1\ntotal_rss 500\n",
		}, 6500},
		"version 1 with the limit on a group out of sight": {map[string]string{
			"proc/self/cgroup":                           "4:memory:/task/ab\n",
			"proc/self/mountinfo":                        v1,
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
			"sys/fs/cgroup/memory/memory.stat":           "hierarchical_memory_limit 8000\ntotal_cache 900\ntotal_rss 500\ntotal_shmem 200\n",
		}, 7300},
		"version 1 with no limit": {map[string]string{
			"proc/self/cgroup":                 "4:memory:/task/ab\n",
			"proc/self/mountinfo":              v1,
			"sys/fs/cgroup/memory/memory.stat": "hierarchical_memory_limit 9223372036854771712\ntotal_rss 500\n",
		}, unlimited},
		"version 2 with files in tmpfs": {map[string]string{
			"proc/self/cgroup":          "0::/\n",
			"proc/self/mountinfo":       v2,
			"sys/fs/cgroup/memory.max":  "5000\n",
			"sys/fs/cgroup/memory.stat": "anon 1000\nfile 3000\nshmem 2500\nshmem_thp 2048\n",
		}, 1500},
	} {
		if got := cgroupRoom(func(name string) string { return c.files[name[1:]] }); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
