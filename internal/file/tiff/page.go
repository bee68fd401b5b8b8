package tiff

import (
	"fmt"
	"slices"

	"github.com/slmrun/slmrun/internal/file/array"
)

// The photometric interpretations that are read.
const (
	whiteIsZero = 0
	blackIsZero = 1
	rgb         = 2
	palette     = 3
	colorFilter = 32803 // a colour camera's raw mosaic
)

const (
	// MaxPixels is the most pixels of a page, or of one of its tiles.
	MaxPixels = 1 << 26
	// maxBlockBytes is the most that one strip or tile may inflate to.
	maxBlockBytes = 512 << 20
	maxSamples    = 4
)

// A Page is one image, whose pixels have not been read yet.
type Page struct {
	Width, Height int
	// Bits is the depth of its integers, or 0 if it holds floats.
	Bits   int
	Signed bool

	file                                *File
	kind                                array.Kind
	sampleBits, samples, planes         int // samples counts those of a pixel in one plane
	photometric, compression, predictor int
	blockWidth, blockHeight             int // of a strip or a tile
	lowBitFirst, fadesByAlpha           bool
	offsets, lengths                    []int64   // of the blocks
	grays                               []float32 // of a gray palette
}

// Page returns page k, counted from 0.
func (f *File) Page(k int) (*Page, error) {
	d, err := f.directory(f.offsets[min(k, len(f.offsets)-1)])
	if err != nil {
		return nil, err
	}
	p := &Page{file: f, Width: d.value(tagWidth, 0), Height: d.value(tagHeight, 0)}
	err = p.readSamples(d)
	if err == nil {
		err = p.readBlocks(d, k-min(k, len(f.offsets)-1))
	}
	if d.err != nil {
		return nil, d.err
	}
	return p, err
}

func (p *Page) readSamples(d *directory) error {
	depths := d.values(tagBitsPerSample)
	p.sampleBits, p.samples, p.planes = d.value(tagBitsPerSample, 1), d.value(tagSamplesPerPixel, max(len(depths), 1)), 1
	p.photometric = d.value(tagPhotometric, blackIsZero)
	p.kind = map[int]array.Kind{1: array.Unsigned, 2: array.Signed, 3: array.Float, 4: array.Unsigned}[d.value(tagSampleFormat, 1)]
	if p.photometric == colorFilter || p.photometric == whiteIsZero && p.kind != array.Unsigned {
		p.photometric = blackIsZero
	}
	colours, alpha := 1, d.value(tagExtraSamples, 0)
	if p.photometric == rgb {
		colours = 3
	}
	isPacked := p.kind != array.Float && p.kind != 0 && p.sampleBits > 0 && p.sampleBits < 32
	switch {
	case !isPacked && (p.sampleBits%8 != 0 || !p.sampleType().IsValid()), len(slices.Compact(depths)) > 1:
		return fmt.Errorf("samples of %d bits in format %d are not read; save integers or floats", p.sampleBits, d.value(tagSampleFormat, 1))
	case p.photometric > palette:
		return fmt.Errorf("the colour space %d is not read; save the image as gray", p.photometric)
	case p.samples < colours, p.samples > maxSamples, colours == 1 && p.samples > 1 && (p.samples > 2 || alpha == 0):
		return fmt.Errorf("each pixel has %d samples; save one gray image to a page", p.samples)
	}
	const unassociatedAlpha = 2
	p.fadesByAlpha = p.samples == 4 && colours == 3 && alpha == unassociatedAlpha && p.kind == array.Unsigned
	if d.value(tagPlanar, 1) == 2 {
		p.samples, p.planes = 1, p.samples
	}
	if p.kind != array.Float {
		p.Bits, p.Signed = p.sampleBits, p.kind == array.Signed
	}
	if p.sampleBits == 1 { // black and white are 0 and 255
		p.Bits = 8
	}
	if p.photometric == palette {
		p.readPalette(d.values(tagColorMap))
	}
	return nil
}

func (p *Page) sampleType() array.Type {
	return array.Type{Kind: p.kind, Bytes: p.sampleBits / 8, BigEndian: p.file.bigEndian}
}

// readPalette keeps a gray palette, which holds the values. A false-colour one
// only displays them, as does any palette of an image of more than 8 bits.
func (p *Page) readPalette(colours []int64) {
	n := len(colours) / 3
	if p.sampleBits > 8 || p.Signed || n < 1<<p.sampleBits {
		return
	}
	p.Bits, p.grays = 8, make([]float32, n)
	isGray := slices.Equal(colours[:n], colours[n:2*n]) && slices.Equal(colours[:n], colours[2*n:3*n])
	for i := range p.grays {
		p.grays[i] = float32(i)
		if isGray {
			p.grays[i] = float32(colours[i] >> 8)
		}
	}
}

// readBlocks finds the strips or tiles, of the page that lies so many pages after
// the directory's own.
func (p *Page) readBlocks(d *directory, later int) error {
	p.compression, p.predictor, p.lowBitFirst = d.value(tagCompression, uncompressed), d.value(tagPredictor, 1), d.value(tagFillOrder, 1) == 2
	p.blockWidth, p.blockHeight = p.Width, min(d.value(tagRowsPerStrip, 0), p.Height)
	if p.blockHeight == 0 {
		p.blockHeight = p.Height
	}
	p.offsets, p.lengths = d.values(tagStripOffsets), d.values(tagStripBytes)
	if d.value(tagTileWidth, 0) > 0 {
		p.blockWidth, p.blockHeight = d.value(tagTileWidth, 0), d.value(tagTileHeight, 0)
		p.offsets, p.lengths = d.values(tagTileOffsets), d.values(tagTileBytes)
	}
	for _, size := range [][2]int{{p.Width, p.Height}, {p.blockWidth, p.blockHeight}} {
		if size[0] < 1 || size[1] < 1 || size[0] > MaxPixels/size[1] {
			return fmt.Errorf("%d×%d pixels; the limit is 1 to %d in all", size[0], size[1], MaxPixels)
		}
	}
	across, down := p.blocks()
	count := across * down * p.planes
	switch {
	case p.rowBytes()*p.blockHeight > maxBlockBytes, across*p.blockWidth*down*p.blockHeight > 4*MaxPixels:
		return fmt.Errorf("its strips or tiles are larger than the limit of %d MiB", maxBlockBytes>>20)
	case len(p.offsets) < count, p.compression != uncompressed && len(p.lengths) < count:
		return fmt.Errorf("%w or damaged: it lists %d of its %d strips or tiles", array.ErrCutShort, len(p.offsets), count)
	}
	for i := range count {
		p.offsets[i] += int64(later) * int64(p.rowBytes()*p.Height*p.planes)
		length := int64(p.rowBytes() * p.blockRows(i/across%down))
		if p.compression != uncompressed {
			length = p.lengths[i]
		}
		if p.offsets[i] == 0 || p.offsets[i]+length > p.file.size {
			return fmt.Errorf("%w: its pixels end at byte %d of %d", array.ErrCutShort, p.offsets[i]+length, p.file.size)
		}
	}
	return nil
}

func (p *Page) blocks() (across, down int) {
	return (p.Width + p.blockWidth - 1) / p.blockWidth, (p.Height + p.blockHeight - 1) / p.blockHeight
}

// blockRows returns the rows of the image that lie in the ith block from the top.
func (p *Page) blockRows(i int) int { return min(p.blockHeight, p.Height-i*p.blockHeight) }

func (p *Page) rowBytes() int { return (p.blockWidth*p.samples*p.sampleBits + 7) / 8 }
