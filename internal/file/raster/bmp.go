package raster

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// bmpHeader is the file header and the 40 bytes that start every info header.
type bmpHeader struct {
	Magic                         [2]byte
	FileBytes, Reserved, PixelsAt uint32
	InfoBytes                     uint32
	Width, Height                 int32 // rows run from the bottom unless Height < 0
	Planes, Depth                 uint16
	Compression                   uint32
	_                             [3]uint32
	Colours, _                    uint32
}

const (
	bmpFileHeaderBytes = 14
	bmpHeaderBytes     = 54
	bmpRunLengths      = 1 // compression: RLE8
	bmpBitFields       = 3 // compression: none, with masks for the channels
)

func isBMP(head []byte) bool {
	return len(head) >= bmpFileHeaderBytes+4 && bytes.HasPrefix(head, []byte("BM")) &&
		slices.Contains([]uint32{40, 52, 56, 64, 108, 124}, binary.LittleEndian.Uint32(head[bmpFileHeaderBytes:]))
}

// plainBMP rewrites a BMP file in the one form that golang.org/x/image/bmp takes:
// no reserved bytes set, no gap before the pixels, and no run-length coding.
// A fourth byte in a pixel is alpha only if the header has a mask for it.
func plainBMP(data []byte) ([]byte, error) {
	var h bmpHeader
	if _, err := binary.Decode(data, binary.LittleEndian, &h); err != nil || int64(h.PixelsAt) > int64(len(data)) {
		return nil, ErrCutShort
	}
	width, height := int(h.Width), max(int(h.Height), -int(h.Height))
	if err := checkSize(width, height); err != nil {
		return nil, err
	}
	paletteAt, pixels := bmpFileHeaderBytes+int(h.InfoBytes), data[h.PixelsAt:]
	if int(h.PixelsAt) < paletteAt {
		return nil, errors.New("the BMP header is damaged: its pixels start inside it")
	}
	var palette []byte
	if h.Depth <= 8 {
		room := (int(h.PixelsAt) - paletteAt) / 4
		if h.Colours == 0 || h.Colours > 1<<h.Depth {
			h.Colours = 1 << h.Depth
		}
		palette = slices.Clip(data[paletteAt:][:4*min(int(h.Colours), room)])
	}
	if h.Depth == 8 && len(palette) == 0 { // some cameras leave out a gray palette
		for gray := range 256 {
			palette = append(palette, byte(gray), byte(gray), byte(gray), 0)
		}
	}

	const usualMasks = "\x00\x00\xff\x00\x00\xff\x00\x00\xff\x00\x00\x00" // red, green, blue
	rowBytes := (width*int(h.Depth) + 31) / 32 * 4
	switch {
	case h.Compression == bmpRunLengths && h.Depth == 8:
		var err error
		if pixels, err = expandRuns(pixels, rowBytes, height); err != nil {
			return nil, err
		}
	case h.Compression == bmpBitFields && h.Depth == 32 && bytes.HasPrefix(data[bmpHeaderBytes:], []byte(usualMasks)):
	case h.Compression != 0, !slices.Contains([]uint16{1, 2, 4, 8, 24, 32}, h.Depth):
		return nil, fmt.Errorf("a BMP of %d bits with compression %d is not read; save it with 8 or 24 bits, or as PNG", h.Depth, h.Compression)
	}
	if len(pixels) < rowBytes*height {
		return nil, fmt.Errorf("%w: its pixels need %d bytes, and %d follow", ErrCutShort, rowBytes*height, len(pixels))
	}
	const alphaMaskAt, version4Bytes = 66, 108
	var extension []byte
	if h.Depth == 32 && h.InfoBytes >= version4Bytes && binary.LittleEndian.Uint32(data[alphaMaskAt:]) != 0 {
		extension = data[bmpHeaderBytes : bmpFileHeaderBytes+version4Bytes]
	}
	h.Reserved, h.InfoBytes, h.Planes, h.Compression = 0, uint32(bmpHeaderBytes-bmpFileHeaderBytes+len(extension)), 1, 0
	h.Colours, h.PixelsAt = uint32(len(palette)/4), uint32(bmpHeaderBytes+len(extension)+len(palette))
	header, err := binary.Append(nil, binary.LittleEndian, h)
	return slices.Concat(header, extension, palette, pixels[:rowBytes*height]), err
}

// expandRuns undoes RLE8, which is pairs of a count and a value. After a count of
// 0, the value 0 ends a row, 1 ends the image, 2 moves by the next two bytes, and
// any other counts bytes that follow as they are, padded to an even number.
func expandRuns(runs []byte, rowBytes, height int) ([]byte, error) {
	pixels, x, y := make([]byte, rowBytes*height), 0, 0
	put := func(values []byte) {
		if y < height && x < rowBytes {
			copy(pixels[y*rowBytes:][x:rowBytes], values)
		}
		x += len(values)
	}
	for len(runs) >= 2 {
		count, value, rest := int(runs[0]), int(runs[1]), runs[2:]
		switch {
		case count > 0:
			put(bytes.Repeat(runs[1:2], count))
		case value == 0:
			x, y = 0, y+1
		case value == 1:
			return pixels, nil
		case len(rest) < value+value%2:
			return nil, ErrCutShort
		case value == 2:
			x, y, rest = x+int(rest[0]), y+int(rest[1]), rest[2:]
		default:
			put(rest[:value])
			rest = rest[value+value%2:]
		}
		runs = rest
	}
	return nil, ErrCutShort
}
