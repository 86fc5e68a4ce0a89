package input

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"

	"github.com/evenly/evenly/internal/limit"
)

// headSize holds any compressed stream's first header.
const headSize = 64

// compressionOf names the compression of a file that starts with head, or returns "".
func compressionOf(head []byte, name string) string {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b\x08"):
		return "gzip"
	case starts("\xfd7zXZ\x00"):
		return "xz"
	case starts("BZh") && len(head) > 4 && (head[4] == 0x31 || head[4] == 0x17): // a block, or the end
		return "bzip2"
	case starts("\x28\xb5\x2f\xfd"), len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18": // or a frame to skip
		return "zstd"
	case len(head) < lzma.HeaderLen:
		return ""
	}
	// lzma has no magic number, so it takes two of three signs.
	valid, usual, named := lzma.ValidHeader(head[:lzma.HeaderLen]), starts("\x5d"), strings.HasSuffix(strings.ToLower(name), ".lzma")
	if valid && usual || named && (valid || usual) {
		return "lzma"
	}
	return ""
}

// decompress puts a decompressor before the buffer if the content needs one.
func (s *Source) decompress() error {
	head := s.Peek(headSize)
	method := compressionOf(head, s.name)
	if method == "" {
		return nil
	}
	if dictionarySize(method, head) > limit.DictionaryBytes {
		return dictionaryError()
	}
	raw := s.detach()
	if method == "xz" {
		raw = &xzEnding{from: raw}
	}
	packed := bufio.NewReaderSize(raw, bufferSize)
	unpacked := &unpacker{method: method, most: limit.DecompressedBytes}
	var err error
	switch method {
	case "gzip":
		unpacked.from = gzipStreams(packed)
	case "xz":
		unpacked.from, err = xz.NewReader(packed)
	case "lzma":
		unpacked.from = lzmaStream(packed)
	case "bzip2":
		unpacked.from = bzip2Streams(packed)
	case "zstd":
		var decoder *zstd.Decoder
		decoder, err = zstd.NewReader(&zstdFrames{packed: packed}, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(limit.DictionaryBytes))
		unpacked.from, s.release = decoder, decoder.Close
	}
	if err != nil {
		return unpacked.explain(err)
	}
	s.reader, s.size = unpacked, 0
	return nil
}

// dictionarySize is the memory that an xz or lzma header asks for. Their decoders would allocate it unasked.
func dictionarySize(method string, head []byte) int64 {
	const xzBlockFlags, lzma2Filter = 13, 0x21
	switch {
	case method == "lzma":
		return int64(binary.LittleEndian.Uint32(head[1:]))
	case method != "xz" || len(head) <= xzBlockFlags:
		return 0
	}
	fields := head[xzBlockFlags+1:]
	for _, hasSize := range []byte{0x40, 0x80} {
		if _, length := binary.Uvarint(fields); head[xzBlockFlags]&hasSize != 0 && length > 0 {
			fields = fields[length:]
		}
	}
	if len(fields) < 3 || fields[0] != lzma2Filter {
		return 0
	}
	size, _ := lzma.DecodeDictCap(fields[2]) // The decoder reports a bad code.
	return size
}

func dictionaryError() error {
	return &limit.Error{What: "bytes in the compression dictionary", Limit: limit.DictionaryBytes}
}

// xzEnding demands the magic bytes that end an xz file. The decoder takes a file cut between blocks for a whole one.
type xzEnding struct {
	from io.Reader
	last []byte // two bytes, padding aside
}

func (e *xzEnding) Read(p []byte) (int, error) {
	n, err := e.from.Read(p)
	data := bytes.TrimRight(p[:n], "\x00")
	e.last = append(e.last, data[max(0, len(data)-2):]...)
	if e.last = e.last[max(0, len(e.last)-2):]; err == io.EOF && string(e.last) != "YZ" {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// unpacker bounds a decompressor's output and explains its errors.
type unpacker struct {
	from        io.Reader
	method      string
	total, most int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.from.Read(p)
	if u.total += int64(n); u.total > u.most {
		return 0, &limit.Error{What: "bytes after decompression", Limit: u.most}
	}
	if err == nil || err == io.EOF {
		return n, err
	}
	return n, u.explain(err)
}

func (u *unpacker) explain(err error) error {
	if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		return dictionaryError()
	}
	return fmt.Errorf("the %s data is damaged or cut short: %w", u.method, err)
}
