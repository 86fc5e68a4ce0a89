package main

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	fencedCode  = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	inlineCode  = regexp.MustCompile("`[^`\n]*`")
	link        = regexp.MustCompile(`\]\(([^)\s]*)[^)]*\)|(?m)^\[[^\]]+\]: +(\S+)`)
	heading     = regexp.MustCompile(`(?m)^#+ +(.*)$`)
	notInAnchor = regexp.MustCompile(`\]\([^)]*\)|[^\pL\pN _-]`)
)

// anchors names a page's headings as GitHub does.
func anchors(page []byte) (names []string) {
	seen := map[string]int{}
	for _, match := range heading.FindAllSubmatch(fencedCode.ReplaceAll(page, nil), -1) {
		name := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(string(match[1])), ""), " ", "-")
		if seen[name]++; seen[name] > 1 {
			name = fmt.Sprintf("%s-%d", name, seen[name]-1)
		}
		names = append(names, name)
	}
	return names
}

// targets lists where a page's links and images lead, except to other sites.
func targets(page []byte) (all []string) {
	for _, match := range link.FindAllSubmatch(inlineCode.ReplaceAll(fencedCode.ReplaceAll(page, nil), nil), -1) {
		if target := string(match[1]) + string(match[2]); !strings.Contains(target, "://") {
			all = append(all, target)
		}
	}
	return all
}

// follow returns the file that a link on a page leads to, and whether it is there and has the heading.
func follow(files fs.FS, page, target string) (name string, found bool) {
	name, anchor, anchored := strings.Cut(target, "#")
	if name == "" {
		name = page
	} else {
		name = path.Join(path.Dir(page), name)
	}
	if anchored {
		text, _ := fs.ReadFile(files, name)
		return name, slices.Contains(anchors(text), anchor)
	}
	_, err := fs.Stat(files, name)
	return name, err == nil
}

// linkFaults lists the dead links of all pages, and the pages under docs that the README does not link.
func linkFaults(t *testing.T, files fs.FS) (faults []string) {
	t.Helper()
	var manual, listed []string
	err := fs.WalkDir(files, ".", func(page string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (page == "dist" || page != "." && entry.Name()[0] == '.') {
			return fs.SkipDir // unpacked archives, git's files and virtual environments
		}
		if err != nil || path.Ext(page) != ".md" {
			return err
		}
		if strings.HasPrefix(page, "docs/") {
			manual = append(manual, page)
		}
		text, err := fs.ReadFile(files, page)
		for _, target := range targets(text) {
			if name, found := follow(files, page, target); !found {
				faults = append(faults, page+" has a dead link to "+target)
			} else if page == "README.md" {
				listed = append(listed, name)
			}
		}
		return err
	})
	if err != nil || len(manual) == 0 {
		t.Fatalf("found %d pages, and the error %v", len(manual), err)
	}
	for _, page := range manual {
		if !slices.Contains(listed, page) {
			faults = append(faults, "README.md does not link "+page)
		}
	}
	return faults
}

func TestLinksHoldInTheCheckoutAndInTheArchive(t *testing.T) {
	checkout, archive := os.DirFS("../.."), fstest.MapFS{}
	members, err := collect(checkout, shippedPaths()...)
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range members {
		archive[m.name] = &fstest.MapFile{Data: m.content}
	}
	for place, files := range map[string]fs.FS{"checkout": checkout, "archive": archive} {
		for _, fault := range linkFaults(t, files) {
			t.Errorf("in the %s, %s", place, fault)
		}
	}
}

func TestLinkFaultsAreFound(t *testing.T) {
	got := linkFaults(t, fstest.MapFS{
		"README.md": {Data: []byte("# Top\n[a](docs/a.md#the-exact-engine-again) [b](docs/a.md#twice-1) [c](#top) [d](docs) [e](https://example.com/x)\n" +
			"`x[1](code)`\n```\n[f](fenced)\n```\n![g](gone.svg) [two\nlines](docs/a.md#comment)\n\n[h]: gone.md\n")},
		"docs/a.md": {Data: []byte("## The `exact` engine, [again](../README.md)\n## Twice\n## Twice\n```sh\n# comment\n```\n[up](README.md) [out](../../x)")},
		"docs/b.md": {},
	})
	want := []string{
		"README.md has a dead link to gone.svg", "README.md has a dead link to docs/a.md#comment", "README.md has a dead link to gone.md",
		"docs/a.md has a dead link to README.md", "docs/a.md has a dead link to ../../x", "README.md does not link docs/b.md",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
