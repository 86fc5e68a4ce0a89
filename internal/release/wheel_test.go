package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestPythonVersions(t *testing.T) {
	for version, want := range map[string]string{
		"v1.2.3": "1.2.3", "v1.2.0-rc.1": "1.2.0rc1", "v1.0.0-beta2": "1.0.0b2", "v1.0.0-alpha.0": "1.0.0a0", "v0.0.0-CI-x_1": "0.0.0.dev0+ci.x.1",
	} {
		if got := pythonVersion(version); got != want {
			t.Errorf("%s: got %s, want %s", version, got, want)
		}
	}
}

// .ci/python installs the wheel for this machine; the others can only be looked into.
func TestWheelsRecordEveryFile(t *testing.T) {
	checkout := fstest.MapFS{"LICENSE": {}, "python/evenly/a.py": {Data: []byte("abc")}, "python/evenly/py.typed": {}, "python/evenly/__pycache__/a.pyc": {}}
	for _, platform := range allPlatforms() {
		name, packed, err := wheel(checkout, "v1.0.0", platform, member{"evenly", 0o755, []byte("program")})
		if err != nil || !strings.HasPrefix(name, "evenly-1.0.0-py3-none-") || !strings.HasSuffix(name, "64.whl") {
			t.Fatalf("%s: got %q and %v", platform, name, err)
		}
		archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
		if err != nil {
			t.Fatal(err)
		}
		record, _ := fs.ReadFile(archive, "evenly-1.0.0.dist-info/RECORD")
		lines := strings.Fields(string(record))
		listed := func(file *zip.File, line string) bool { return strings.HasPrefix(line, file.Name+",") }
		if len(lines) != 7 || !slices.EqualFunc(archive.File, lines, listed) || lines[0] != "evenly/a.py,sha256=ungWv48Bz-pBQUDeXa4iI7ADYaOWF3qctBD_YfIAFa0,3" {
			t.Errorf("%s: the record is\n%s", platform, record)
		}
		if program, err := fs.Stat(archive, "evenly-1.0.0.data/scripts/evenly"); err != nil || program.Mode() != 0o755 {
			t.Errorf("%s: the program is %v, with the error %v", platform, program, err)
		}
	}
}
