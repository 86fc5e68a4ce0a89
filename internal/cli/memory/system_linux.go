package memory

import (
	"errors"
	"strings"

	"golang.org/x/sys/unix"
)

func available() Size {
	room := cgroupRoom(read)
	if free, found := entry(read("/proc/meminfo"), "MemAvailable:"); found {
		room = min(room, free)
	}
	for resource, key := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		if limit := resourceLimit(resource); limit < unlimited {
			used, _ := entry(read("/proc/self/status"), key)
			room = min(room, limit-used)
		}
	}
	const least = 32 << 20 // below this the figures say more about other programs than about what this one can get
	return max(room, least)
}

// read returns a file's text, which is empty if it cannot be read. Package os would make three times the system calls.
func read(name string) string {
	file, err := unix.Open(name, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return ""
	}
	defer func() { _ = unix.Close(file) }() // it was only read
	var text strings.Builder
	for {
		var buffer [2048]byte
		switch size, err := unix.Read(file, buffer[:]); {
		case size > 0:
			text.Write(buffer[:size])
		case !errors.Is(err, unix.EINTR):
			return text.String()
		}
	}
}

// Refusable reports whether the system may refuse an allocation outright, as under ulimit -v.
// The Go runtime cannot survive that.
func Refusable() bool {
	return min(resourceLimit(unix.RLIMIT_AS), resourceLimit(unix.RLIMIT_DATA)) < unlimited
}

func resourceLimit(resource int) Size {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil {
		return unlimited
	}
	return Size(min(limit.Cur, uint64(unlimited)))
}
