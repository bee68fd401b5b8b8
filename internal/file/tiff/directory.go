// Package tiff reads the pages of a TIFF or BigTIFF file as cameras write them,
// with their own values, and writes a stack of pages as a stream.
//
// golang.org/x/image/tiff reads only a first page of 1, 8 or 16 unsigned bits.
package tiff

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/slmrun/slmrun/internal/file/array"
)

const (
	// MaxPages is the most pages of one file. Each takes 8 bytes of memory.
	MaxPages = 1 << 22
	// maxValues bounds the values of one tag, such as the offsets of the strips.
	maxValues  = 1 << 20
	maxEntries = 1 << 12
)

// The tags, as TIFF 6.0 numbers them.
const (
	tagSubfileType     = 254
	tagWidth           = 256
	tagHeight          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagFillOrder       = 266
	tagDescription     = 270
	tagStripOffsets    = 273
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripBytes      = 279
	tagXResolution     = 282
	tagYResolution     = 283
	tagPlanar          = 284
	tagResolutionUnit  = 296
	tagPredictor       = 317
	tagColorMap        = 320
	tagTileWidth       = 322
	tagTileHeight      = 323
	tagTileOffsets     = 324
	tagTileBytes       = 325
	tagExtraSamples    = 338
	tagSampleFormat    = 339
)

// The types of a tag's values.
const (
	typeByte     = 1
	typeASCII    = 2
	typeShort    = 3
	typeLong     = 4
	typeRational = 5
	typeLong8    = 16
)

var typeBytes = map[uint64]int{typeByte: 1, typeASCII: 1, typeShort: 2, typeLong: 4, typeLong8: 8}

// Is reports whether data starts as a TIFF or BigTIFF file does.
func Is(data []byte) bool {
	return len(data) >= 4 && slices.Contains([]string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, string(data[:4]))
}

// A File is an open TIFF file. Its methods may be called concurrently.
type File struct {
	data      io.ReaderAt
	size      int64
	bigEndian bool
	word      int     // bytes of an offset: 4, or 8 in BigTIFF
	offsets   []int64 // of each page's directory
	// packed is the number of pages if all follow the first one's pixels without
	// directories of their own, as ImageJ writes a stack of over 4 GiB.
	packed int
}

// Open finds the first pages of a file of that size, up to most. Thumbnails
// after the first page do not count.
func Open(r io.ReaderAt, size int64, most int) (*File, error) {
	header := make([]byte, 16)
	n, _ := r.ReadAt(header, 0)
	f := &File{data: r, size: size, bigEndian: header[0] == 'M', word: 4}
	if !Is(header) {
		return nil, errors.New("not a TIFF file")
	}
	if header[2] == '+' || header[3] == '+' {
		f.word = 8
	}
	offset := f.offset(header[f.word:])
	if n < 2*f.word || offset == 0 { // a writer fills in the offset last
		return nil, array.ErrCutShort
	}
	// A loop is found when it comes back to the landmark, which moves at every power of 2.
	for seen, landmark := 1, int64(0); offset != 0 && len(f.offsets) < most; seen++ {
		d, err := f.directory(offset)
		if err != nil {
			return nil, fmt.Errorf("page %d: %w", len(f.offsets)+1, err)
		}
		if len(f.offsets) == 0 || d.value(tagSubfileType, 0)&1 == 0 {
			f.offsets = append(f.offsets, offset)
		}
		if seen == 1 && d.next == 0 && most > 1 {
			f.packed = d.packedPages()
		}
		if seen&(seen-1) == 0 {
			landmark = offset
		}
		offset = d.next
		if len(f.offsets) < most && (offset == landmark || seen > MaxPages) {
			return nil, fmt.Errorf("the pages form a loop, or are more than the limit of %d", MaxPages)
		}
	}
	return f, nil
}

// Pages returns the number of pages.
func (f *File) Pages() int { return max(len(f.offsets), f.packed) }

func (f *File) unsigned(b []byte) (v uint64) {
	var word [8]byte
	if f.bigEndian {
		copy(word[8-len(b):], b)
		return binary.BigEndian.Uint64(word[:])
	}
	copy(word[:], b)
	return binary.LittleEndian.Uint64(word[:])
}

// offset decodes an offset. One that is beyond the file stays so, without overflow.
func (f *File) offset(b []byte) int64 { return int64(min(f.unsigned(b[:f.word]), 1<<60)) }

// A directory is the tags of one page. It keeps the first error of reading them.
type directory struct {
	*File
	entries map[uint64][]byte
	next    int64
	err     error
}

func (f *File) directory(offset int64) (*directory, error) {
	counter, entryBytes := make([]byte, 2), 4+2*f.word
	if f.word == 8 {
		counter = make([]byte, 8)
	}
	if err := array.ReadAt(f.data, counter, offset); err != nil {
		return nil, err
	}
	count := f.unsigned(counter)
	if count > maxEntries {
		return nil, fmt.Errorf("%d tags are more than the limit of %d", count, maxEntries)
	}
	body := make([]byte, int(count)*entryBytes+f.word)
	if err := array.ReadAt(f.data, body, offset+int64(len(counter))); err != nil {
		return nil, err
	}
	d := &directory{File: f, entries: make(map[uint64][]byte, count), next: f.offset(body[len(body)-f.word:])}
	for entry := range slices.Chunk(body[:len(body)-f.word], entryBytes) {
		if tag := f.unsigned(entry[:2]); d.entries[tag] == nil {
			d.entries[tag] = entry
		}
	}
	return d, nil
}

// bytes returns a tag's values as they are stored, and the bytes of each.
func (d *directory) bytes(tag uint64) (data []byte, width int) {
	entry := d.entries[tag]
	if entry == nil || d.err != nil {
		return nil, 1
	}
	width, count, place := typeBytes[d.unsigned(entry[2:4])], d.offset(entry[4:]), entry[4+d.word:]
	if width == 0 || count > maxValues {
		d.err = fmt.Errorf("tag %d is damaged, or has more than the limit of %d values", tag, maxValues)
		return nil, 1
	}
	length := int(count) * width
	if length <= d.word {
		return place[:length], width
	}
	data = make([]byte, min(int64(length), d.size))
	d.err = array.ReadAt(d.data, data, d.offset(place))
	return data, width
}

func (d *directory) values(tag uint64) (values []int64) {
	for stored := range slices.Chunk(d.bytes(tag)) {
		values = append(values, int64(min(d.unsigned(stored), 1<<60)))
	}
	return values
}

// value returns a tag's first value, or the default if it is absent.
func (d *directory) value(tag uint64, absent int) int {
	if values := d.values(tag); len(values) > 0 {
		return int(min(values[0], 1<<31-1))
	}
	return absent
}

var imageJCount = regexp.MustCompile(`(?s)^ImageJ=.*\nimages=(\d{1,9})\n`)

func (d *directory) packedPages() int {
	description, _ := d.bytes(tagDescription)
	m := imageJCount.FindSubmatch(description)
	if m == nil || d.value(tagCompression, uncompressed) != uncompressed {
		return 0
	}
	count, _ := strconv.Atoi(string(m[1]))
	return count
}
