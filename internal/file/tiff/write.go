package tiff

import (
	"encoding/binary"
	"math"

	"github.com/slmrun/slmrun/internal/file/array"
)

// A Layout places the pages of a stack, each a directory and then its pixels in
// one uncompressed strip, so that the file can be written from front to back. It
// is BigTIFF only if it would not fit in 4 GiB.
type Layout struct {
	Pages, Width, Height int
	// Channels is 1 for gray, or 3 for red, green and blue.
	Channels int
	// Element is a little-endian float or unsigned integer.
	Element array.Type
}

// directoryBytes is the room before each page's pixels: for the file's header or
// padding, the directory, and values that do not fit in it.
const directoryBytes = 384

func (l Layout) pixelBytes() int { return l.Width * l.Height * l.Channels * l.Element.Bytes }

// pageBytes is even, as offsets must be.
func (l Layout) pageBytes() int { return directoryBytes + (l.pixelBytes()+1)&^1 }

// Bytes returns the size of the file, to within a byte.
func (l Layout) Bytes() float64 { return float64(l.Pages) * float64(l.pageBytes()) }

// AppendPreface appends what lies between the pixels of page k and those of the
// page before it, or the start of the file.
func (l Layout) AppendPreface(dst []byte, k int) []byte {
	const directoryAt, valuesAt = 16, directoryBytes - 32
	var block [directoryBytes]byte
	var values [32]byte
	order, word, offsetType := binary.LittleEndian, 4, typeLong
	start := uint64(k) * uint64(l.pageBytes())
	header := "II*\x00\x10"
	if l.Bytes() > math.MaxUint32 {
		word, offsetType, header = 8, typeLong8, "II+\x00\x08\x00\x00\x00\x10"
	}
	if k == 0 {
		copy(block[:], header)
	} else if l.pixelBytes()%2 == 1 {
		dst = append(dst, 0)
	}

	photometric, format := blackIsZero, 1
	if l.Channels == 3 {
		photometric = rgb
	}
	if l.Element.Kind == array.Float {
		format = 3
	}
	const threeShorts, oneOverOne = 1 | 1<<16 | 1<<32, 1 | 1<<32
	perChannel := func(v int) uint64 { return uint64(v) * threeShorts & (1<<(16*l.Channels) - 1) }
	entries := [...]struct {
		tag, kind, count int
		value            uint64
	}{
		{tagWidth, typeLong, 1, uint64(l.Width)},
		{tagHeight, typeLong, 1, uint64(l.Height)},
		{tagBitsPerSample, typeShort, l.Channels, perChannel(8 * l.Element.Bytes)},
		{tagCompression, typeShort, 1, uncompressed},
		{tagPhotometric, typeShort, 1, uint64(photometric)},
		{tagStripOffsets, offsetType, 1, start + directoryBytes},
		{tagSamplesPerPixel, typeShort, 1, uint64(l.Channels)},
		{tagRowsPerStrip, typeLong, 1, uint64(l.Height)},
		{tagStripBytes, typeLong, 1, uint64(l.pixelBytes())},
		{tagXResolution, typeRational, 1, oneOverOne},
		{tagYResolution, typeRational, 1, oneOverOne},
		{tagPlanar, typeShort, 1, 1},
		{tagResolutionUnit, typeShort, 1, 1}, // none
		{tagSampleFormat, typeShort, l.Channels, perChannel(format)},
	}

	// put writes the low bytes of a number; the next put covers its high ones.
	at, spilled := directoryAt, 0
	put := func(v uint64, bytes int) {
		order.PutUint64(block[at:], v)
		at += bytes
	}
	put(uint64(len(entries)), map[int]int{4: 2, 8: 8}[word])
	for _, e := range entries {
		if word == 4 && (e.kind == typeRational || e.count > 1) {
			order.PutUint64(values[spilled:], e.value)
			e.value, spilled = start+valuesAt+uint64(spilled), spilled+8
		}
		put(uint64(e.tag), 2)
		put(uint64(e.kind), 2)
		put(uint64(e.count), word)
		put(e.value, word)
	}
	if k < l.Pages-1 {
		put(start+uint64(l.pageBytes())+directoryAt, word)
	}
	copy(block[valuesAt:], values[:])
	return append(dst, block[:]...)
}
