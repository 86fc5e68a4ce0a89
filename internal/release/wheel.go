package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"
)

// The program is static, so on Linux it suits any C library. Go's programs need macOS 12.
var wheelTags = map[string]string{
	"linux_amd64":   "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
	"linux_arm64":   "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
	"darwin_amd64":  "macosx_12_0_x86_64",
	"darwin_arm64":  "macosx_12_0_arm64",
	"windows_amd64": "win_amd64",
	"windows_arm64": "win_arm64",
}

const metadata = `Metadata-Version: 2.1
Name: evenly
Version: %s
Summary: Exactly uniform random solutions of constraint problems, with marginals and counts
Home-page: https://` + module + `
License: MIT
Classifier: Typing :: Typed
Requires-Python: >=3.9
`

// pythonVersion spells a version as Python's packaging wants it: v1.2.0-rc.1 is 1.2.0rc1.
// Any other suffix makes a development release.
func pythonVersion(version string) string {
	number, suffix, _ := strings.Cut(strings.ToLower(version[1:]), "-")
	if suffix == "" {
		return number
	}
	if stage := regexp.MustCompile(`^(?:(a)lpha|(b)eta|(rc))\.?0*(\d+)$`).FindStringSubmatch(suffix); stage != nil {
		return number + strings.Join(stage[1:], "")
	}
	return strings.TrimSuffix(number+".dev0+"+strings.Join(strings.FieldsFunc(suffix, func(r rune) bool { return strings.ContainsRune("._-", r) }), "."), "+")
}

// pythonSources is the package's files, without what Python leaves among them.
func pythonSources(checkout fs.FS) (sources []member, err error) {
	members, err := collect(checkout, "python/evenly")
	for _, m := range members {
		if m.name = strings.TrimPrefix(m.name, "python/"); path.Ext(m.name) == ".py" || path.Base(m.name) == "py.typed" {
			sources = append(sources, m)
		}
	}
	return sources, err
}

// wheel packs the Python package with the program, which an installer puts on the PATH.
func wheel(checkout fs.FS, version, platform string, program member) (name string, archive []byte, err error) {
	members, err := pythonSources(checkout)
	if err != nil {
		return "", nil, err
	}
	license, err := fs.ReadFile(checkout, "LICENSE")
	if err != nil {
		return "", nil, err
	}
	version = pythonVersion(version)
	stem, about := "evenly-"+version, []byte("Wheel-Version: 1.0\nGenerator: evenly\nRoot-Is-Purelib: false\n")
	for tag := range strings.SplitSeq(wheelTags[platform], ".") {
		about = fmt.Appendf(about, "Tag: py3-none-%s\n", tag)
	}
	info := stem + ".dist-info/"
	members = append(members,
		member{stem + ".data/scripts/" + program.name, program.mode, program.content},
		member{info + "METADATA", 0o644, fmt.Appendf(nil, metadata, version)},
		member{info + "WHEEL", 0o644, about},
		member{info + "LICENSE", 0o644, license},
	)
	var record []byte
	for _, m := range members {
		sum := sha256.Sum256(m.content)
		record = fmt.Appendf(record, "%s,sha256=%s,%d\n", m.name, base64.RawURLEncoding.EncodeToString(sum[:]), len(m.content))
	}
	var packed bytes.Buffer
	err = writeZip(&packed, "", append(members, member{info + "RECORD", 0o644, append(record, info+"RECORD,,\n"...)}))
	return stem + "-py3-none-" + wheelTags[platform] + ".whl", packed.Bytes(), err
}
