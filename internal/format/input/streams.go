package input

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz/lzma"
)

// The decoders differ in what they do where a stream ends: some drop what follows, and some refuse the zeros that
// tapes and dd pad with. Here zeros are skipped, and anything else must be another stream.

var errTrailing = errors.New("other data follows its end")

// skipZeros returns io.EOF if nothing else is left.
func skipZeros(packed *bufio.Reader) error {
	for {
		if b, err := packed.ReadByte(); err != nil {
			return err
		} else if b != 0 {
			return packed.UnreadByte()
		}
	}
}

// streams reads one compressed stream after another.
type streams struct {
	packed  *bufio.Reader
	method  string
	open    func() (io.Reader, error)
	current io.Reader // nil between streams
	started bool
}

func (s *streams) Read(p []byte) (n int, err error) {
	if s.current == nil {
		if err := s.next(); err != nil {
			return 0, err
		}
	}
	if n, err = s.current.Read(p); err == io.EOF {
		s.current, err = nil, nil
	}
	return n, err
}

func (s *streams) next() (err error) {
	if s.started {
		if err := skipZeros(s.packed); err != nil {
			return err
		}
		// The lzma format has one stream, and no magic number by which to know a second.
		if head, err := s.packed.Peek(headSize); err != nil && !errors.Is(err, io.EOF) {
			return err
		} else if s.method == "lzma" || compressionOf(head, "") != s.method {
			return errTrailing
		}
	}
	s.started = true
	if s.current, err = s.open(); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func gzipStreams(packed *bufio.Reader) io.Reader {
	var member gzip.Reader
	return &streams{packed: packed, method: "gzip", open: func() (io.Reader, error) {
		err := member.Reset(packed)
		member.Multistream(false)
		return &member, err
	}}
}

func lzmaStream(packed *bufio.Reader) io.Reader {
	return &streams{packed: packed, method: "lzma", open: func() (io.Reader, error) { return lzma.NewReader(packed) }}
}

func bzip2Streams(packed *bufio.Reader) io.Reader {
	return &streams{packed: packed, method: "bzip2", open: func() (io.Reader, error) {
		source := &bzip2Source{Reader: packed}
		return &bzip2Run{bzip2.NewReader(source), source}, nil
	}}
}

// bzip2Run reads streams that follow each other with no padding. After each, the decoder takes two bytes and
// fails unless they start another.
type bzip2Run struct {
	decoder io.Reader
	source  *bzip2Source
}

func (r *bzip2Run) Read(p []byte) (int, error) {
	n, err := r.decoder.Read(p)
	switch {
	case !errors.Is(err, bzip2.StructuralError("bad magic value in continuation file")):
		return n, err
	case r.source.lastTwo != 0:
		return n, errTrailing
	}
	return n, io.EOF
}

// bzip2Source adds two zeros to the file, so that a single byte of padding is not taken for a cut.
type bzip2Source struct {
	*bufio.Reader
	lastTwo uint16
	added   int
}

func (s *bzip2Source) ReadByte() (byte, error) {
	b, err := s.Reader.ReadByte()
	if err == io.EOF {
		if s.added++; s.added > 2 {
			return 0, io.ErrUnexpectedEOF
		}
		err = nil
	}
	s.lastTwo = s.lastTwo<<8 | uint16(b)
	return b, err
}

// zstdFrames passes on whole frames, and nothing else, by following the lengths in their headers.
type zstdFrames struct {
	packed           *bufio.Reader
	left             int64 // until the next header
	inFrame, checked bool
}

func (f *zstdFrames) Read(p []byte) (n int, err error) {
	if f.left == 0 {
		if f.inFrame {
			err = f.block()
		} else {
			err = f.frame()
		}
		if err != nil {
			return 0, err
		}
	}
	n, err = f.packed.Read(p[:min(int64(len(p)), f.left)])
	f.left -= int64(n)
	return n, cutShort(err)
}

func (f *zstdFrames) frame() error {
	if err := skipZeros(f.packed); err != nil {
		return err
	}
	head, err := f.packed.Peek(zstd.HeaderMaxSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	} else if compressionOf(head, "") != "zstd" {
		return errTrailing
	}
	var header zstd.Header
	if malformed := header.Decode(head); malformed != nil && err != nil {
		return errCut
	} else if malformed != nil {
		return malformed
	}
	f.left, f.inFrame, f.checked = int64(header.HeaderSize)+int64(header.SkippableSize), !header.Skippable, header.HasCheckSum
	return nil
}

func (f *zstdFrames) block() error {
	const headerSize, checksumSize, repeatedByte = 3, 4, 1
	head, err := f.packed.Peek(headerSize)
	if err != nil {
		return cutShort(err)
	}
	header := int64(head[0]) | int64(head[1])<<8 | int64(head[2])<<16
	last, kind, size := header&1 == 1, header>>1&3, header>>3
	if kind == repeatedByte {
		size = 1
	}
	if last && f.checked {
		size += checksumSize
	}
	f.left, f.inFrame = headerSize+size, !last
	return nil
}

// errCut is not io.ErrUnexpectedEOF, which the zstd decoder takes for a proper end where a frame could start.
var errCut = errors.New("it ends inside a frame")

func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return errCut
	}
	return err
}
