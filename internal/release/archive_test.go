package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
)

// .ci/install unpacks and runs a tar archive; a zip for Windows can only be looked into.
func TestZipHoldsTheShippedFiles(t *testing.T) {
	checkout := fstest.MapFS{"docs/a.md": {Data: []byte("page")}, "script": {Data: []byte("#!/bin/sh")}, "other": {}}
	members, err := collect(checkout, "docs", "script")
	if err != nil {
		t.Fatal(err)
	}
	name, packed, err := pack("folder", members, true)
	if err != nil || name != "folder.zip" {
		t.Fatalf("got %q and %v", name, err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	page, err := fs.ReadFile(archive, "folder/docs/a.md")
	if err != nil || string(page) != "page" || len(archive.File) != 2 || archive.File[1].Mode() != 0o755 {
		t.Errorf("got %d files, the page %q and %v", len(archive.File), page, err)
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	for _, c := range [][3]string{{"1.0 -X", "linux_amd64", "-version is"}, {"v1.0.0", "plan9_386", "unknown platform"}, {"v1.0.0", "linux_amd64", "root of the checkout"}} {
		if err := release(c[0], t.TempDir(), []string{c[1]}, false); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got the error %v", c, err)
		}
	}
}
