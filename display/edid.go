//go:build cgo

package display

import (
	"bytes"
	"image"
	"strings"
)

func isEDID(edid []byte) bool {
	return len(edid) >= 128 && bytes.HasPrefix(edid, []byte("\x00\xff\xff\xff\xff\xff\xff\x00"))
}

// edidSize returns the preferred mode's size, or zero. That is the first
// descriptor, if it starts with a pixel clock; each side has 12 bits.
func edidSize(edid []byte) image.Point {
	if !isEDID(edid) || edid[54] == 0 && edid[55] == 0 {
		return image.Point{}
	}
	timing := edid[54:]
	return image.Pt(int(timing[2])|int(timing[4]>>4)<<8, int(timing[5])|int(timing[7]>>4)<<8)
}

// edidName returns the product name in a monitor's EDID, or "". The base block
// has four descriptors of 18 bytes from byte 54, and the name's has the tag 0xFC.
func edidName(edid []byte) string {
	if !isEDID(edid) {
		return ""
	}
	for at := 54; at < 126; at += 18 {
		if descriptor := edid[at : at+18]; bytes.HasPrefix(descriptor, []byte{0, 0, 0, 0xFC}) {
			name := descriptor[5:]
			if end := bytes.IndexFunc(name, func(r rune) bool { return r < ' ' || r > '~' }); end >= 0 {
				name = name[:end]
			}
			return strings.TrimSpace(string(name))
		}
	}
	return ""
}
