package memory

import (
	"path"
	"slices"
	"strconv"
	"strings"
)

// hierarchy describes one version of Linux's control groups.
type hierarchy struct {
	filesystem string
	controller string   // as listed in /proc/self/cgroup; version 2 lists none
	limits     []string // files that hold a limit
	inherited  string   // the entry of memory.stat for the least limit of the groups above, even those out of sight
	// used is the entries of memory.stat for memory that cannot be dropped. Files in tmpfs count as cache, but are kept.
	used []string
}

// cgroupRoom is the least room left in the process's control group and in those above it:
// Slurm, for one, limits a job and runs its tasks in groups further down.
func cgroupRoom(read func(name string) string) Size {
	room, memberships, mounts := unlimited, read("/proc/self/cgroup"), read("/proc/self/mountinfo")
	for _, h := range []hierarchy{
		{"cgroup2", "", []string{"memory.max", "memory.high"}, "", []string{"anon", "shmem"}},
		{"cgroup", "memory", []string{"memory.limit_in_bytes"}, "hierarchical_memory_limit", []string{"total_rss", "total_shmem"}},
	} {
		for _, dir := range h.groups(memberships, mounts) {
			left, last := h.room(read, dir)
			if room = min(room, left); last {
				break
			}
		}
	}
	return room
}

// room is what one group has left, and last says that none above it has a limit.
// An absent limit reads "max", or in version 1 a huge number.
func (h hierarchy) room(read func(name string) string, dir string) (room Size, last bool) {
	room = unlimited
	for _, name := range h.limits {
		if limit, err := strconv.ParseInt(strings.TrimSpace(read(dir+"/"+name)), 10, 64); err == nil {
			room = min(room, Size(limit))
		}
	}
	if room == unlimited && h.inherited == "" {
		return unlimited, false // the kernel is slow to add up memory.stat
	}
	stat := read(dir + "/memory.stat")
	limit, found := entry(stat, h.inherited)
	if found {
		room = min(room, limit)
	}
	if room == unlimited {
		return unlimited, found
	}
	for _, key := range h.used {
		used, _ := entry(stat, key)
		room -= used
	}
	return max(room, 0), false
}

// groups returns the directories of the process's group and of its visible ancestors, from the inside out.
func (h hierarchy) groups(memberships, mounts string) (dirs []string) {
	var group string
	for line := range strings.Lines(memberships) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) == 3 && slices.Contains(strings.Split(fields[1], ","), h.controller) {
			group = fields[2]
		}
	}
	if group == "" {
		return nil
	}
	for line := range strings.Lines(mounts) {
		before, after, _ := strings.Cut(line, " - ")
		if !strings.HasPrefix(after, h.filesystem) {
			continue
		}
		mount, kind := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(kind) < 3 || kind[0] != h.filesystem ||
			h.controller != "" && !slices.Contains(strings.Split(kind[2], ","), h.controller) {
			continue
		}
		// A container mounts only its own subtree.
		subtree, point := mount[3], mount[4]
		for below := path.Join("/", strings.TrimPrefix(group, subtree)); ; below = path.Dir(below) {
			if dirs = append(dirs, path.Join(point, below)); below == "/" {
				break
			}
		}
	}
	return dirs
}

// entry finds the size on a line such as "anon 4096" or "MemAvailable: 12 kB".
func entry(text, key string) (size Size, found bool) {
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(line, key) {
			continue
		}
		if fields := strings.Fields(line); len(fields) >= 2 && fields[0] == key {
			number, err := strconv.ParseInt(fields[1], 10, 64)
			if fields[len(fields)-1] == "kB" {
				number <<= 10
			}
			return Size(number), err == nil
		}
	}
	return 0, false
}
