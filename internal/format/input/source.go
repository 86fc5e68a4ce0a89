// Package input is the one place where files are opened for reading. It undoes compression, encodings and
// line ends, splits text into lines and words, and says where in a file something is wrong.
package input

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/evenly/evenly/internal/limit"
)

// bufferSize keeps the bytes being parsed in the processor's cache.
const bufferSize = 1 << 17

// Source is an open file. Read it either as an io.Reader, or with NextLine and the methods that consume a line.
type Source struct {
	ctx     context.Context
	name    string
	reader  io.Reader
	release func()

	buffer    []byte // buffer[next:end] is unread
	next, end int
	err       error // what ended the reading; io.EOF if nothing went wrong
	size      int64 // of the content, or 0 if unknown
	loaded    int64

	line    int
	notices []Notice
	batch   *batch
}

// Open returns r's text as UTF-8 whose lines end in "\n", whatever its compression, encoding and line ends.
// The name is for messages.
func Open(ctx context.Context, r io.Reader, name string) (*Source, error) {
	s, err := OpenBytes(ctx, r, name)
	if err == nil {
		s.DecodeText()
	}
	return s, err
}

// OpenBytes undoes compression and nothing else.
func OpenBytes(ctx context.Context, r io.Reader, name string) (*Source, error) {
	size, known := sizeOf(r)
	if !known && ctx.Done() != nil {
		r = &interruptible{ctx: ctx, from: r}
	}
	s := &Source{ctx: ctx, name: name, reader: r, size: size, buffer: make([]byte, bufferSize)}
	if err := s.decompress(); err != nil {
		s.err = err
	}
	if err := s.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

// Close frees the decompressor. It does not close the reader given to Open.
func (s *Source) Close() {
	if s.release != nil {
		s.release()
	}
}

// Name is the name given to Open.
func (s *Source) Name() string { return s.name }

// Progress is about how many bytes have been consumed, and how many there are in all: 0 if that is unknown.
func (s *Source) Progress() (done, total int64) { return s.loaded - int64(s.end-s.next), s.size }

// Peek returns the next n bytes without consuming them, or fewer at the end. They are good until the next call of any method.
func (s *Source) Peek(n int) []byte {
	for s.end-s.next < n {
		if !s.fill() {
			break
		}
	}
	return s.buffer[s.next:min(s.next+n, s.end)]
}

// PeekLine is Peek for the line that starts that far ahead, with its end. It is empty at the end of the input.
func (s *Source) PeekLine(offset int) []byte {
	for size := 1 << 12; ; size *= 2 {
		rest := s.Peek(offset + size)[offset:]
		if length := bytes.IndexByte(rest, '\n'); length >= 0 {
			return rest[:length+1]
		} else if len(rest) < size || offset+size >= limit.LineBytes {
			return rest
		}
	}
}

// Read makes Source an io.Reader. A failure is reported as Err reports it.
func (s *Source) Read(p []byte) (int, error) {
	if s.next == s.end && !s.fill() {
		if err := s.Err(); err != nil {
			return 0, err
		}
		return 0, io.EOF
	}
	n := copy(p, s.buffer[s.next:s.end])
	s.next += n
	return n, nil
}

// Err says why the input ended early: an *Error, or the context's cause. It is nil if it did not.
func (s *Source) Err() error {
	switch {
	case s.err == nil || s.err == io.EOF: //nolint:errorlint // A reader's end is this very value; a wrapped one is a failure.
		return nil
	case s.ctx.Err() != nil && errors.Is(s.err, context.Cause(s.ctx)):
		return context.Cause(s.ctx)
	}
	return &Error{File: s.name, Line: s.line, Err: s.err}
}

// Interrupted is the context's cause, for long work after the last read.
func (s *Source) Interrupted() error { return context.Cause(s.ctx) }

// fill adds bytes after the unread ones, which it may move. It returns false if there are no more.
func (s *Source) fill() bool {
	if s.next > 0 {
		s.end = copy(s.buffer, s.buffer[s.next:s.end])
		s.next = 0
	}
	if s.end == len(s.buffer) && s.err == nil {
		s.buffer = append(make([]byte, 0, 2*s.end), s.buffer...)[:2*s.end]
	}
	for s.err == nil {
		if s.err = context.Cause(s.ctx); s.err != nil {
			break
		}
		var n int
		n, s.err = s.reader.Read(s.buffer[s.end:min(len(s.buffer), s.end+bufferSize)])
		if n > 0 {
			s.end, s.loaded = s.end+n, s.loaded+int64(n)
			return true
		}
	}
	return false
}

// fillWithin is fill for one piece of text, which fails once the piece is longer than most.
func (s *Source) fillWithin(what string, most int) bool {
	if s.end-s.next >= most {
		s.err, s.end = &limit.Error{What: what, Limit: int64(most)}, s.next
		return false
	}
	return s.fill()
}

// detach returns everything unread as a reader, so that a decoder can be put between it and the buffer.
func (s *Source) detach() io.Reader {
	rest := s.reader
	if s.err != nil {
		rest = ended{s.err}
	}
	unread := bytes.NewReader(bytes.Clone(s.buffer[s.next:s.end]))
	s.next, s.end, s.loaded, s.err = 0, 0, 0, nil
	return io.MultiReader(unread, rest)
}

type ended struct{ err error }

func (e ended) Read([]byte) (int, error) { return 0, e.err }
