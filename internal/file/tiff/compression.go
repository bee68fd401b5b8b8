package tiff

import (
	"bufio"
	"fmt"
	"io"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/ccitt"
	"golang.org/x/image/tiff/lzw"
)

// The kinds of compression that are read, and the predictors.
const (
	uncompressed = 1
	faxGroup3    = 3
	faxGroup4    = 4
	lzwCoded     = 5
	deflate      = 8
	packBits     = 32773
	oldDeflate   = 32946
	zstandard    = 50000

	horizontalPredictor = 2
	floatPredictor      = 3
)

// maxZstdWindow is the memory that Zstandard's highest level asks for.
const maxZstdWindow = 128 << 20

// A decompressor keeps its memory from one block to the next.
type decompressor struct {
	zlib io.ReadCloser
	zstd *zstd.Decoder
}

// open returns the bytes of the page's block whose stored form is in stored.
func (d *decompressor) open(p *Page, stored *bufio.Reader) (stream io.Reader, err error) {
	switch p.compression {
	case uncompressed:
		return stored, nil
	case lzwCoded:
		return lzw.NewReader(stored, lzw.MSB, 8), nil
	case packBits:
		return &runReader{stored: stored}, nil
	case faxGroup3, faxGroup4:
		group := map[int]ccitt.SubFormat{faxGroup3: ccitt.Group3, faxGroup4: ccitt.Group4}[p.compression]
		return ccitt.NewReader(stored, ccitt.MSB, group, p.blockWidth, p.blockHeight, &ccitt.Options{Invert: p.photometric == whiteIsZero}), nil
	case deflate, oldDeflate:
		if d.zlib == nil {
			d.zlib, err = zlib.NewReader(stored)
		} else {
			err = d.zlib.(zlib.Resetter).Reset(stored, nil)
		}
		stream = d.zlib
	case zstandard:
		if d.zstd == nil {
			d.zstd, err = zstd.NewReader(stored, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxZstdWindow))
		} else {
			err = d.zstd.Reset(stored)
		}
		stream = d.zstd
	default:
		return nil, fmt.Errorf("TIFF compression %d is not read; save the image uncompressed, or with LZW, Deflate, PackBits or Zstandard", p.compression)
	}
	if err != nil {
		return nil, damaged(err)
	}
	return stream, nil
}

func (d *decompressor) close() {
	if d.zstd != nil {
		d.zstd.Close()
	}
}

// runReader undoes PackBits: a count n from 0 to 127 precedes n+1 bytes as they
// are, and one from −127 to −1 precedes a byte that stands 1−n times.
type runReader struct {
	stored   *bufio.Reader
	left     int
	repeated bool
	value    byte
}

func (r *runReader) Read(p []byte) (n int, err error) {
	for r.left == 0 {
		code, err := r.stored.ReadByte()
		if err != nil {
			return 0, err
		}
		switch count := int(int8(code)); {
		case count >= 0:
			r.left, r.repeated = count+1, false
		case count > -128:
			r.left, r.repeated = 1-count, true
			if r.value, err = r.stored.ReadByte(); err != nil {
				return 0, err
			}
		}
	}
	p = p[:min(len(p), r.left)]
	if r.repeated {
		for i := range p {
			p[i] = r.value
		}
		n = len(p)
	} else {
		n, err = r.stored.Read(p)
	}
	r.left -= n
	return n, err
}
