// Package fits finds the images and tables of a FITS file (standard 4.0), and
// writes a primary array as a stream: a header, big-endian elements, and padding.
package fits

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
)

const (
	cardBytes  = 80
	blockBytes = 2880
)

// Element is the type of an array's elements, as its BITPIX.
type Element int

// The elements that can be written.
const (
	Uint8   Element = 8
	Uint16  Element = 16
	Float32 Element = -32
)

// FromLittleEndian turns elements, in place, into the form that the file holds.
func (e Element) FromLittleEndian(b []byte) {
	switch e {
	case Uint8:
	case Uint16: // signed, with BZERO
		for i := 0; i+1 < len(b); i += 2 {
			b[i], b[i+1] = b[i+1]^0x80, b[i]
		}
	case Float32:
		for i := 0; i+3 < len(b); i += 4 {
			b[i], b[i+1], b[i+2], b[i+3] = b[i+3], b[i+2], b[i+1], b[i]
		}
	}
}

// Header is a list of cards. A key has at most 8 capitals, digits, "-" or "_".
type Header struct{ cards []byte }

// NewHeader describes an array whose shape is given as NumPy would, with the
// axis that varies fastest last.
func NewHeader(element Element, shape ...int) *Header {
	h := &Header{}
	h.fixed("SIMPLE", "T", "")
	h.Int("BITPIX", int64(element), "")
	h.Int("NAXIS", int64(len(shape)), "")
	for i := range shape {
		h.Int(fmt.Sprint("NAXIS", i+1), int64(shape[len(shape)-1-i]), "")
	}
	if element == Uint16 {
		h.Int("BSCALE", 1, "")
		h.Int("BZERO", 1<<15, "unsigned 16-bit integers")
	}
	return h
}

// card cuts a comment that does not fit.
func (h *Header) card(text, comment string) {
	if comment != "" && len(text) < cardBytes-3 {
		text += " / " + comment
	}
	h.cards = fmt.Appendf(h.cards, "%-*.*s", cardBytes, cardBytes, text)
}

func (h *Header) fixed(key, value, comment string) {
	h.card(fmt.Sprintf("%-8s= %20s", key, value), comment)
}

// Int adds an integer.
func (h *Header) Int(key string, value int64, comment string) {
	h.fixed(key, strconv.FormatInt(value, 10), comment)
}

// Float adds a finite number, to its last bit.
func (h *Header) Float(key string, value float64, comment string) {
	mantissa, exponent, scientific := strings.Cut(strconv.FormatFloat(value, 'G', -1, 64), "E")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	if scientific {
		mantissa += "E" + exponent
	}
	h.fixed(key, mantissa, comment)
}

// Text adds a string of any length, over CONTINUE cards if need be. What is not
// printable ASCII is written as \uXXXX, which keeps JSON valid.
func (h *Header) Text(key, value, comment string) {
	const room = cardBytes - len("KEYWORD_= '&'")
	start, piece := fmt.Sprintf("%-8s= ", key), ""
	for _, unit := range utf16.Encode([]rune(value)) {
		next := string(rune(unit))
		if unit == '\'' {
			next = "''"
		} else if unit < ' ' || unit > '~' {
			next = fmt.Sprintf(`\u%04x`, unit)
		}
		if len(piece)+len(next) > room {
			h.card(start+"'"+piece+"&'", "")
			start, piece = "CONTINUE  ", ""
		}
		piece += next
	}
	h.card(fmt.Sprintf("%s%-20s", start, fmt.Sprintf("'%-8s'", piece)), comment)
}

// Bytes returns what precedes the elements.
func (h *Header) Bytes() []byte {
	text := string(h.cards) + "END"
	return []byte(text + strings.Repeat(" ", len(Padding(int64(len(text))))))
}

// Padding returns what follows so many bytes of elements.
func Padding(bytes int64) []byte { return make([]byte, (blockBytes-bytes%blockBytes)%blockBytes) }
