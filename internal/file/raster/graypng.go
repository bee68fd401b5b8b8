package raster

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/zlib"
)

// decodeGrayPNG fills dst from a gray PNG of 8 or 16 bits that is not interlaced, as
// cameras write them, twice as fast as image/png would. It reports false for any
// other kind, and for any damage, which image/png then names.
func decodeGrayPNG(data []byte, width, height int, dst []float32) bool {
	const depthAt = 24 // in the first chunk, followed by colour, compression, filter and interlace
	if len(data) < depthAt+5 || !bytes.HasPrefix(data, []byte("\x89PNG")) || string(data[depthAt+1:depthAt+5]) != "\x00\x00\x00\x00" {
		return false
	}
	size := int(data[depthAt]) / 8
	compressed, ok := imageChunks(data)
	if !ok || size != 1 && size != 2 {
		return false
	}
	rows, err := zlib.NewReader(bytes.NewReader(compressed))
	if err != nil {
		return false
	}
	row, above := make([]byte, 1+size*width), make([]byte, 1+size*width)
	for y := range height {
		if _, err := io.ReadFull(rows, row); err != nil || !unfilter(row[0], row[1:], above[1:], size) {
			return false
		}
		line := dst[y*width:][:width]
		if size == 1 {
			for x, count := range row[1:] {
				line[x] = float32(count)
			}
		} else {
			for x := range line {
				line[x] = float32(binary.BigEndian.Uint16(row[1+2*x:]))
			}
		}
		row, above = above, row
	}
	n, err := rows.Read(row) // which checks the stream's own checksum
	return n == 0 && errors.Is(err, io.EOF)
}

// imageChunks joins the IDAT chunks of a file whose chunks are all whole, up to its last.
func imageChunks(data []byte) (joined []byte, ok bool) {
	const signature, overhead = 8, 12 // a chunk has a length, a name and a checksum
	for rest := data[signature:]; len(rest) >= overhead; {
		length := int64(binary.BigEndian.Uint32(rest))
		if length > int64(len(rest)-overhead) || crc32.ChecksumIEEE(rest[4:8+length]) != binary.BigEndian.Uint32(rest[8+length:]) {
			break
		}
		switch contents := rest[8 : 8+length : 8+length]; string(rest[4:8]) {
		case "IEND":
			return joined, true
		case "tRNS": // a transparent gray is left to image/png
			return nil, false
		case "IDAT":
			if joined == nil {
				joined = contents
			} else {
				joined = append(joined, contents...)
			}
		}
		rest = rest[overhead+length:]
	}
	return nil, false
}

// unfilter undoes one of PNG's five filters, for pixels of size bytes.
func unfilter(filter byte, row, above []byte, size int) bool {
	above = above[:len(row)]
	switch filter {
	case 0:
	case 1:
		for i := size; i < len(row); i++ {
			row[i] += row[i-size]
		}
	case 2:
		for i, up := range above {
			row[i] += up
		}
	case 3, 4:
		for first := range size {
			var left, corner int
			for i := first; i < len(row); i += size {
				up := int(above[i])
				if filter == 3 {
					row[i] += byte((left + up) / 2)
				} else {
					row[i] += byte(paeth(left, up, corner))
				}
				left, corner = int(row[i]), up
			}
		}
	default:
		return false
	}
	return true
}

// paeth returns the neighbour nearest to left + up − corner, the earlier one on a tie.
func paeth(left, up, corner int) int {
	distance := func(d int) int { return max(d, -d) }
	best, least := left, distance(up-corner)
	if d := distance(left - corner); d < least {
		best, least = up, d
	}
	if distance(left+up-2*corner) < least {
		best = corner
	}
	return best
}
