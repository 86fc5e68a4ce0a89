package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"path"
	"time"
)

// member is a file in an archive.
type member struct {
	name    string
	mode    fs.FileMode
	content []byte
}

// modified is the time of every member, so that building again gives the same archive.
func modified() time.Time { return time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC) }

// shippedPaths is what an archive holds beside the program: the manual, and all that it links to.
func shippedPaths() []string {
	return []string{"LICENSE", "README.md", "docs", "examples", "example_test.go", "slurm/evenly-shards"}
}

// collect reads files and whole directories.
func collect(checkout fs.FS, roots ...string) (members []member, err error) {
	visit := func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		m := member{name: name, mode: 0o644}
		if m.content, err = fs.ReadFile(checkout, name); bytes.HasPrefix(m.content, []byte("#!")) {
			m.mode = 0o755
		}
		members = append(members, m)
		return err
	}
	for _, root := range roots {
		if err := fs.WalkDir(checkout, root, visit); err != nil {
			return nil, err
		}
	}
	return members, nil
}

// pack puts the members in a folder, in an archive named after it.
func pack(folder string, members []member, asZip bool) (name string, archive []byte, err error) {
	extension, write := ".tar.gz", writeTar
	if asZip {
		extension, write = ".zip", writeZip
	}
	var packed bytes.Buffer
	err = write(&packed, folder, members)
	return folder + extension, packed.Bytes(), err
}

func writeTar(w io.Writer, folder string, members []member) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	for _, m := range members {
		header := &tar.Header{Name: path.Join(folder, m.name), Mode: int64(m.mode), Size: int64(len(m.content)), ModTime: modified()}
		if err := archive.WriteHeader(header); err != nil {
			return err
		}
		if _, err := archive.Write(m.content); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func writeZip(w io.Writer, folder string, members []member) error {
	archive := zip.NewWriter(w)
	for _, m := range members {
		header := &zip.FileHeader{Name: path.Join(folder, m.name), Method: zip.Deflate, Modified: modified()}
		header.SetMode(m.mode)
		file, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := file.Write(m.content); err != nil {
			return err
		}
	}
	return archive.Close()
}
