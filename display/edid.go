//go:build cgo

package display

import (
	"bytes"
	"strings"
)

// edidName returns the product name in a monitor's EDID, or "". The base block
// has four descriptors of 18 bytes from byte 54, and the name's has the tag 0xFC.
func edidName(edid []byte) string {
	if len(edid) < 128 || !bytes.HasPrefix(edid, []byte("\x00\xff\xff\xff\xff\xff\xff\x00")) {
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
