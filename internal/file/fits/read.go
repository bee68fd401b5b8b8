package fits

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/internal/file/array"
)

// maxHeaderBytes allows 50,000 cards in one header.
const maxHeaderBytes = 4 << 20

// Is reports whether data starts as a FITS file does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte("SIMPLE  =")) }

// List returns the images and the tables' columns of a FITS file of that size.
// Shapes and the order of rows are as astropy gives them. It reads headers alone.
func List(r io.ReaderAt, size int64) (arrays []*array.Array, err error) {
	taken := map[string]bool{}
	for number, offset := 0, int64(0); number == 0 || isExtension(r, offset); number++ {
		u, err := readUnit(r, offset, size)
		if err != nil {
			return nil, fmt.Errorf("FITS extension %d: %w", number, err)
		}
		offset = u.start + u.bytes + int64(len(Padding(u.bytes)))
		name := u.cards["EXTNAME"]
		if number == 0 {
			name = cmp.Or(name, "PRIMARY")
		}
		if name == "" || taken[name] {
			name = strconv.Itoa(number)
		}
		taken[name] = true
		found, err := u.arrays(name)
		if err != nil {
			return nil, fmt.Errorf("FITS extension %d: %w", number, err)
		}
		for _, a := range found {
			a.Number = strconv.Itoa(number)
		}
		arrays = append(arrays, found...)
		if max(number, len(arrays)) > array.MaxArrays {
			return nil, fmt.Errorf("more than %d extensions or columns, the limit for one file", array.MaxArrays)
		}
	}
	return arrays, nil
}

func isExtension(r io.ReaderAt, offset int64) bool {
	var key [8]byte
	n, _ := r.ReadAt(key[:], offset)
	return n > 0 && strings.HasPrefix("XTENSION", string(key[:n]))
}

// A unit is a header and its data.
type unit struct {
	cards        map[string]string // values without quotes and comments
	data         io.ReaderAt
	start, bytes int64 // of the data
	element      array.Type
	shape        []int // the axis that varies fastest is last
	strides      []int64
}

func readUnit(r io.ReaderAt, offset, size int64) (*unit, error) {
	u := &unit{data: r}
	if err := u.readCards(offset); err != nil {
		return nil, err
	}
	bitpix, axes := u.whole("BITPIX"), u.whole("NAXIS")
	u.element = array.Type{Kind: array.Signed, Bytes: max(bitpix, -bitpix) / 8, BigEndian: true}
	switch {
	case bitpix == 8:
		u.element.Kind = array.Unsigned
	case bitpix < 0:
		u.element.Kind = array.Float
	}
	if bitpix%8 != 0 || !u.element.IsValid() || axes < 0 || axes > array.MaxDimensions {
		return nil, fmt.Errorf("the header is damaged: BITPIX = %q and NAXIS = %q", u.cards["BITPIX"], u.cards["NAXIS"])
	}
	if u.cards["GROUPS"] == "T" {
		return nil, errors.New("random groups are not read; save an image or a table")
	}
	for i := axes; i > 0; i-- {
		u.shape = append(u.shape, u.whole(fmt.Sprint("NAXIS", i)))
	}
	var err error
	if u.strides, u.bytes, err = array.Pack(u.shape, u.element.Bytes, false); err != nil {
		return nil, err
	}
	if axes == 0 {
		u.bytes = 0
	}
	u.bytes += int64(max(u.whole("PCOUNT"), 0)) // a table's heap
	if u.bytes > size-u.start {
		return nil, fmt.Errorf("%w: the header announces %d bytes, and %d follow", array.ErrCutShort, u.bytes, size-u.start)
	}
	return u, nil
}

func (u *unit) readCards(offset int64) error {
	u.cards = map[string]string{}
	block := make([]byte, blockBytes)
	for at := offset; at < offset+maxHeaderBytes; at += blockBytes {
		if err := array.ReadAt(u.data, block, at); err != nil {
			return fmt.Errorf("%w inside a header", err)
		}
		for i := 0; i < blockBytes; i += cardBytes {
			card := string(block[i : i+cardBytes])
			key := strings.TrimRight(card[:8], " \x00")
			if key == "END" {
				u.start = at + blockBytes
				return nil
			}
			if _, seen := u.cards[key]; !seen && card[8] == '=' {
				u.cards[key] = cardValue(card[9:])
			}
		}
	}
	return errors.New("the header has no END within the limit of 4 MiB")
}

func cardValue(text string) string {
	quoted, isText := strings.CutPrefix(strings.TrimSpace(text), "'")
	if !isText {
		value, _, _ := strings.Cut(text, "/")
		return strings.TrimSpace(value)
	}
	// Within quotes, '' stands for '.
	value, _, _ := strings.Cut(strings.ReplaceAll(quoted, "''", "\x00"), "'")
	return strings.TrimSpace(strings.ReplaceAll(value, "\x00", "'"))
}

// number returns the value of a card, or the default if it is not a number.
func (u *unit) number(key string, absent float64) float64 {
	v, err := strconv.ParseFloat(strings.Replace(u.cards[key], "D", "E", 1), 64)
	if err != nil {
		return absent
	}
	return v
}

// whole returns the value of a card, or −1 if it is not a sane integer.
func (u *unit) whole(key string) int {
	v := u.number(key, -1)
	if v != math.Trunc(v) || math.Abs(v) > 1<<50 {
		return -1
	}
	return int(v)
}

func (u *unit) arrays(name string) ([]*array.Array, error) {
	switch kind := u.cards["XTENSION"]; {
	case u.cards["ZIMAGE"] == "T", u.cards["ZTABLE"] == "T":
		return []*array.Array{{Label: name, Unreadable: "tile-compressed data; unpack the file with funpack"}}, nil
	case kind == "BINTABLE", kind == "A3DTABLE", kind == "TABLE":
		return u.columns(name, kind == "TABLE")
	case u.bytes == 0 || len(u.shape) == 0 || kind != "" && kind != "IMAGE":
		return nil, nil
	}
	image := &array.Array{Label: name, Unit: u.cards["BUNIT"], Shape: u.shape}
	image.Real = array.Part{Data: u.data, Offset: u.start, Strides: u.strides, Type: u.element}
	u.scale(image, "BZERO", "BSCALE", "BLANK")
	return []*array.Array{image}, nil
}

// scale applies the cards that turn stored numbers into values. Unsigned integers
// are stored so, as signed ones with an offset.
func (u *unit) scale(a *array.Array, zeroKey, scaleKey, blankKey string) {
	s := array.Scaling{Zero: u.number(zeroKey, 0), Scale: u.number(scaleKey, 1), Blank: u.number(blankKey, math.NaN())}
	if a.Real.Type.Kind == array.Float {
		s.Blank = math.NaN()
	}
	if s.Zero != 0 || s.Scale != 1 || !math.IsNaN(s.Blank) {
		a.Real.Scaling = &s
	}
	if s.Scale == 1 && s.Zero == math.Trunc(s.Zero) {
		a.Bits = a.Real.Type.Bits()
	}
}
