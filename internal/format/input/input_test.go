package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/limit"
)

// small is also what testdata/small.cnf.bz2 holds: Go has no bzip2 writer.
const small = "c 1 Café\np cnf 3 2\n1 -2 0\n2 3 0\n"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func compressed() map[string][]byte {
	files := map[string][]byte{"bzip2": must(os.ReadFile("testdata/small.cnf.bz2"))}
	for method, open := range map[string]func(io.Writer) io.WriteCloser{
		"gzip": func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) },
		"xz":   func(w io.Writer) io.WriteCloser { return must(xz.WriterConfig{DictCap: 1 << 12}.NewWriter(w)) },
		"lzma": func(w io.Writer) io.WriteCloser { return must(lzma.WriterConfig{DictCap: 1 << 12}.NewWriter(w)) },
		"zstd": func(w io.Writer) io.WriteCloser { return must(zstd.NewWriter(w)) },
	} {
		var packed bytes.Buffer
		w := open(&packed)
		must(io.WriteString(w, small))
		files[method] = must(packed.Bytes, w.Close())()
	}
	return files
}

func encoded() (files [][]byte) {
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.ISO8859_1, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r", "\r\n"} {
			files = append(files, must(e.NewEncoder().Bytes([]byte(strings.ReplaceAll(small, "\n", end)))))
		}
	}
	return files
}

func readAll(ctx context.Context, r io.Reader) ([]byte, error) {
	s, err := Open(ctx, r, "f")
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return io.ReadAll(s)
}

func TestSameTextHoweverSaved(t *testing.T) {
	files := encoded()
	for _, packed := range compressed() {
		files = append(files, packed)
	}
	for _, file := range files {
		if text, err := readAll(t.Context(), iotest.DataErrReader(bytes.NewReader(file))); string(text) != small || err != nil {
			t.Errorf("%q gives %q and the error %v", file, text, err)
		}
	}
}

func TestCharactersAndLineEndsSplitBetweenReads(t *testing.T) {
	text := must(io.ReadAll(&cleaner{from: iotest.OneByteReader(strings.NewReader("é\r\n\r€\ufeff\u00a0\xe9\r\xc3"))}))
	if want := "é\n\n€ é\nÃ"; string(text) != want {
		t.Errorf("got %q, want %q", text, want)
	}
}

func TestCutCompressedFileIsAnError(t *testing.T) {
	for method, packed := range compressed() {
		for length := lzma.HeaderLen; length < len(packed); length++ {
			text, err := readAll(t.Context(), bytes.NewReader(packed[:length]))
			if err == nil && string(text) != small || err != nil && !strings.Contains(err.Error(), "the "+method+" data is damaged or cut short") {
				t.Errorf("%d of %d bytes of %s give %q and the error %v", length, len(packed), method, text, err)
			}
		}
	}
}

func TestWhatFollowsAStream(t *testing.T) {
	for method, packed := range compressed() {
		stream := string(packed)
		wanted := map[string]int{ // the copies of the text; 0 for an error
			"\x00\x00\x00\x00": 1, strings.Repeat("\x00", 2*bufferSize): 1, "\x00": 1, "\x00\x00\x00": 1,
			stream: 2, "\x00\x00\x00\x00" + stream + "\x00\x00\x00\x00": 2,
			"1": 0, "1 0": 0, "-1 2 3 0\n" + small: 0, "\x00\x00\x00\x001 0\n": 0, "\x001": 0, "1\x00": 0,
		}
		for length := 1; length < len(stream)-2; length++ {
			wanted[stream[:length]] = 0
		}
		for tail, copies := range wanted {
			if method == "lzma" && copies == 2 || method == "xz" && len(tail)%4 != 0 { // as their formats say
				copies = 0
			}
			text, err := readAll(t.Context(), iotest.HalfReader(strings.NewReader(stream+tail)))
			if copies == 0 && !strings.Contains(fmt.Sprint(err), "the "+method+" data is damaged") ||
				copies > 0 && (err != nil || string(text) != strings.Repeat(small, copies)) {
				t.Errorf("%s and then %.40q gives %q and the error %v", method, tail, text, err)
			}
		}
	}
}

func TestZstdFrames(t *testing.T) {
	long := strings.Repeat("\n", 300_000) + strings.Repeat(small, 10_000) // blocks of one byte, and others
	frame := must(zstd.NewWriter(nil, zstd.WithEncoderCRC(false))).EncodeAll([]byte(long), nil)
	for magic := range byte(16) {
		skipped := string([]byte{0x50 + magic, 0x2a, 0x4d, 0x18, magic, 0, 0, 0}) + strings.Repeat("?", int(magic))
		file := skipped + string(frame) + skipped + string(compressed()["zstd"]) + skipped
		if text, err := readAll(t.Context(), strings.NewReader(file)); string(text) != long+small || err != nil {
			t.Errorf("with the frame %q, got %d bytes and the error %v", skipped, len(text), err)
		}
		if _, err := readAll(t.Context(), strings.NewReader(file[:len(file)-1])); err == nil {
			t.Errorf("the frame %q is cut, with no error", skipped)
		}
	}
}

func TestCompressionLimits(t *testing.T) {
	files := compressed()
	files["lzma"][2], files["lzma"][4] = 0, 0x40
	files["xz"][16] = 39
	for _, file := range [][]byte{files["lzma"], files["xz"], []byte("\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00")} {
		if _, err := readAll(t.Context(), bytes.NewReader(file)); !strings.Contains(fmt.Sprint(err), "compression dictionary") {
			t.Errorf("%q gives the error %v", file, err)
		}
	}
	_, err := io.ReadAll(&unpacker{from: strings.NewReader(small), most: int64(len(small) - 1)})
	if _, ok := errors.AsType[*limit.Error](err); !ok {
		t.Errorf("too much output gives the error %v", err)
	}
}

func TestEndlessWordIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("reads 64 MiB")
	}
	s := must(Open(t.Context(), strings.NewReader(strings.Repeat("x", limit.WordBytes+1)), "f"))
	if s.NextLine(); s.Word() != nil || s.NextLine() || !strings.HasPrefix(fmt.Sprint(s.Err()), "f:1: too many bytes in one word") {
		t.Errorf("got the error %v", s.Err())
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestSilentPipeHonoursContext(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cause := errors.New("time is up")
	_, err := readAll(ctx, readerFunc(func([]byte) (int, error) {
		cancel(cause)
		<-t.Context().Done()
		return 0, io.EOF
	}))
	if _, wrapped := errors.AsType[*Error](err); wrapped || !errors.Is(err, cause) {
		t.Errorf("got the error %v", err)
	}
}

func TestReadErrorOutranksSyntax(t *testing.T) {
	broken := errors.New("the disk is gone")
	s := must(Open(t.Context(), io.MultiReader(strings.NewReader(strings.Repeat("a\n", 500)), iotest.ErrReader(broken)), "f"))
	for s.NextLine() {
		s.Rest()
	}
	if err := s.Errorf("malformed"); !errors.Is(err, broken) || err.Error() != "f:500: the disk is gone" {
		t.Errorf("got the error %v", err)
	}
}

// checkWords reads text with the fast path, and compares that with the standard library's reading.
func checkWords(t *testing.T, text []byte) {
	s := must(OpenBytes(t.Context(), bytes.NewReader(text), "f"))
	for line := range strings.Lines(string(text)) {
		want := strings.FieldsFunc(line, func(r rune) bool { return r == '\n' || r < utf8.RuneSelf && isBlank(byte(r)) })
		var got []string
		for more := s.NextLine(); more; {
			for _, number := range s.Integers(nil) {
				if word := want[min(len(got), len(want)-1)]; int(number) == must(strconv.Atoi(word)) {
					got = append(got, word)
				}
			}
			word := s.Word()
			if more = word != nil; more {
				got = append(got, string(word))
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("line %d, %q, is read as %q", s.Line(), line, got)
		}
	}
	if s.NextLine() {
		t.Fatalf("there is an extra line, %d", s.Line())
	}
}

func TestWordsAgainstStrconv(t *testing.T) {
	const alphabet = "01234567890123456789012345678901234567890123456789--    \n\t+/:x\xb5"
	rng, text := coin.NewStream(1), make([]byte, 5*bufferSize)
	for i := range text {
		text[i] = alphabet[rng.IntN(len(alphabet))]
	}
	checkWords(t, text)
}

func TestFastPathTakesPlainIntegers(t *testing.T) {
	s := must(Open(t.Context(), strings.NewReader("1  -23\t87654321 0\n2 and some padding"), "f"))
	if s.NextLine(); !slices.Equal(s.Integers(nil), []int32{1, -23, 87654321, 0}) {
		t.Error("the fast path stopped early, or late")
	}
}

func FuzzOpen(f *testing.F) {
	for _, file := range encoded() {
		f.Add(file)
	}
	for _, file := range compressed() {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		text, err := readAll(t.Context(), bytes.NewReader(file))
		if _, typed := errors.AsType[*Error](err); err != nil && !typed {
			t.Fatalf("the error %v has the type %T", err, err)
		}
		if !utf8.Valid(text) || bytes.ContainsRune(text, '\r') {
			t.Fatalf("the text %q is not clean", text)
		}
		if compressionOf(text, "f") == "" {
			checkWords(t, text)
		}
	})
}
