package tiff

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"

	"github.com/slmrun/slmrun/internal/file/array"
)

// Read fills dst with the pixels, row by row from the top. Those of a colour image
// are the mean of its channels, and coloured tells whether the channels differ.
func (p *Page) Read(dst []float32) (coloured bool, err error) {
	across, down := p.blocks()
	rows := make([]*rowReader, p.planes)
	for plane := range rows {
		if rows[plane], err = p.newRowReader(); err != nil {
			return false, err
		}
		defer rows[plane].close()
	}
	for block := range across * down {
		left, top := block%across*p.blockWidth, block/across*p.blockHeight
		for y := range p.blockRows(block / across) {
			for plane, row := range rows {
				if err := row.next(plane*across*down+block, y); err != nil {
					return false, err
				}
			}
			out := dst[(top+y)*p.Width+left:][:min(p.blockWidth, p.Width-left)]
			coloured = p.combine(out, rows) || coloured
		}
	}
	for _, row := range rows {
		if err := row.finishBlock(); err != nil {
			return false, err
		}
	}
	return coloured, nil
}

// combine makes pixels of the samples in the current row of each plane.
func (p *Page) combine(out []float32, rows []*rowReader) (coloured bool) {
	if p.photometric == blackIsZero && p.samples == 1 && p.sampleBits > 1 { // as most cameras write
		for x := range out {
			out[x] = float32(rows[0].sample(x))
		}
		return false
	}
	var pixel [maxSamples]float64
	for x := range out {
		for s := range p.samples * p.planes {
			pixel[s] = rows[s/p.samples].sample(x*p.samples + s%p.samples)
		}
		out[x] = p.value(&pixel)
		coloured = coloured || p.photometric == rgb && (pixel[0] != pixel[1] || pixel[0] != pixel[2])
	}
	return coloured
}

func (p *Page) value(pixel *[maxSamples]float64) float32 {
	v := pixel[0]
	switch {
	case p.grays != nil:
		return p.grays[int(v)]
	case p.photometric == whiteIsZero:
		v = p.white() - v
	case p.fadesByAlpha:
		v = (v + pixel[1] + pixel[2]) / 3 * (pixel[3] / p.white())
	case p.photometric == rgb:
		v = (v + pixel[1] + pixel[2]) / 3
	}
	if p.sampleBits == 1 {
		v *= 255
	}
	return float32(v)
}

func (p *Page) white() float64 { return math.Ldexp(1, p.sampleBits) - 1 }

// A rowReader decodes the rows of strips or tiles, one at a time.
type rowReader struct {
	*Page
	decompressor
	buffered     *bufio.Reader
	stream       io.Reader // of the current block
	row, scratch []byte
	sample       func(i int) float64 // of row
}

func (p *Page) newRowReader() (*rowReader, error) {
	r := &rowReader{Page: p, row: make([]byte, p.rowBytes()), buffered: bufio.NewReaderSize(nil, 32<<10)}
	element := p.sampleType()
	isPacked := p.sampleBits%8 != 0 || !element.IsValid()
	switch {
	case p.predictor < 2:
	case p.predictor == floatPredictor && p.kind == array.Float:
		r.scratch, element.BigEndian = make([]byte, len(r.row)), true
	case p.predictor != horizontalPredictor || isPacked:
		return nil, fmt.Errorf("predictor %d is not read with %d bits; save the image uncompressed", p.predictor, p.sampleBits)
	}
	r.sample = r.packedSample
	if !isPacked {
		decode := element.Decoder()
		r.sample = func(i int) float64 { return decode(r.row[i*element.Bytes:]) }
	}
	return r, nil
}

// next reads row y of a block. Rows must be read in order.
func (r *rowReader) next(block, y int) (err error) {
	if y == 0 {
		if err := r.startBlock(block); err != nil {
			return err
		}
	}
	if _, err = io.ReadFull(r.stream, r.row); err != nil {
		return damaged(err)
	}
	switch r.predictor {
	case horizontalPredictor:
		r.sumDifferences()
	case floatPredictor:
		r.gatherFloats()
	}
	return nil
}

func damaged(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%w or damaged", array.ErrCutShort)
	}
	return fmt.Errorf("the pixels cannot be read (%w)", err)
}

func (r *rowReader) startBlock(block int) (err error) {
	if err := r.finishBlock(); err != nil {
		return err
	}
	length := int64(len(r.row) * r.blockHeight)
	if r.compression != uncompressed {
		length = r.lengths[block]
	}
	var stored io.Reader = io.NewSectionReader(r.file.data, r.offsets[block], length)
	if r.lowBitFirst {
		stored = bitReverser{stored}
	}
	r.buffered.Reset(stored)
	r.stream, err = r.open(r.Page, r.buffered)
	return err
}

// finishBlock reads a deflated block to its end, where its checksum is tested.
func (r *rowReader) finishBlock() error {
	if r.stream == nil || r.compression != deflate && r.compression != oldDeflate {
		return nil
	}
	if _, err := io.CopyN(io.Discard, r.stream, int64(len(r.row)*r.blockHeight)); err != nil && !errors.Is(err, io.EOF) {
		return damaged(err)
	}
	return nil
}

// packedSample returns sample i of a row whose samples are not whole words, as
// those of 12 bits are. They are packed from the high bit down.
func (r *rowReader) packedSample(i int) float64 {
	first, end := i*r.sampleBits, (i+1)*r.sampleBits
	var word uint64
	for _, b := range r.row[first/8 : (end+7)/8] {
		word = word<<8 | uint64(b)
	}
	if r.sampleBits == 24 {
		word = r.file.unsigned(r.row[3*i:][:3])
	}
	unused := 64 - r.sampleBits
	word = word >> (-end & 7) << unused
	if r.Signed {
		return float64(int64(word) >> unused)
	}
	return float64(word >> unused)
}

// sumDifferences undoes the horizontal predictor, which stores each sample's
// difference from that of the pixel to its left.
func (r *rowReader) sumDifferences() {
	width := r.sampleBits / 8
	for start := width * r.samples; start < len(r.row); start += width {
		carry := 0
		for i := range width { // from the low byte up
			at := start + i
			if r.file.bigEndian {
				at = start + width - 1 - i
			}
			carry += int(r.row[at]) + int(r.row[at-width*r.samples])
			r.row[at], carry = byte(carry), carry>>8
		}
	}
}

// gatherFloats undoes the floating-point predictor, which stores the high bytes of
// all samples first, then their next bytes, and all as differences.
func (r *rowReader) gatherFloats() {
	for i := r.samples; i < len(r.row); i++ {
		r.row[i] += r.row[i-r.samples]
	}
	copy(r.scratch, r.row)
	width, count := r.sampleBits/8, r.blockWidth*r.samples
	for i := range r.row {
		r.row[i] = r.scratch[i%width*count+i/width]
	}
}

type bitReverser struct{ io.Reader }

func (r bitReverser) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, b := range p[:n] {
		p[i] = bits.Reverse8(b)
	}
	return n, err
}
