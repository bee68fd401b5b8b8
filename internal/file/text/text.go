// Package text turns files, as editors and spreadsheets save them, into UTF-8.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/slmrun/slmrun/internal/file/filename"
)

// ReadFile returns the bytes of a file, and refuses one of more than limit
// bytes without holding it in memory. The path may end in ::NAME, which is left
// to the parser. Its errors name the path.
func ReadFile(path string, limit int64) ([]byte, error) {
	path = filename.File(path)
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name a file", path)
	}
	var data []byte
	if info.Size() <= limit { // pipes and devices report no size, hence the second check
		if data, err = io.ReadAll(io.LimitReader(f, limit+1)); err != nil {
			return nil, err
		}
	}
	if info.Size() > limit || int64(len(data)) > limit {
		return nil, fmt.Errorf("%s is larger than the limit of %.4g MiB for this kind of file", path, float64(limit)/(1<<20))
	}
	return data, nil
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns data as UTF-8 with LF line ends and no byte-order mark. It
// takes UTF-8, UTF-16 and UTF-32, and reads any other bytes as Windows-1252.
// Binary data is an error, which the caller should prefix with the file's name.
func Decode(data []byte) (string, error) {
	if err := Foreign(data); err != nil {
		return "", err
	}
	if e := detect(data); e != nil {
		var err error
		if data, err = e.NewDecoder().Bytes(data); err != nil {
			return "", fmt.Errorf("cannot decode the text (%w); save it as UTF-8", err)
		}
	}
	// Old DOS tools end a file with Ctrl-Z, and some loggers pad it with zeros.
	s := strings.TrimRight(string(data), "\x1a\x00")
	if strings.IndexByte(s, 0) >= 0 {
		return "", errors.New("this is binary data, not text; save it as plain text")
	}
	return lineEnds.Replace(strings.ReplaceAll(s, "\ufeff", "")), nil
}

// detect returns the encoding of data, or nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Mostly-ASCII UTF-16 without a mark has a zero in every other byte.
	var zeros [2]int
	head := data[:min(len(data), 512)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	most := len(head) / 4
	switch {
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has("\xff\xfe"), zeros[1] > most && zeros[0] <= zeros[1]/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case has("\xfe\xff"), zeros[0] > most && zeros[1] <= zeros[0]/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		return charmap.Windows1252
	}
	return nil
}
