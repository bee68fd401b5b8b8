package wrap

// Frame is a row-major image of gray levels. A pixel takes one byte at 8 bits
// and two, little-endian, above.
type Frame struct {
	Pix                 []byte
	Width, Height, Bits int
}

// NewFrame returns a frame of zeros.
func NewFrame(width, height, bits int) *Frame {
	return &Frame{Pix: make([]byte, width*height*pixelSize(bits)), Width: width, Height: height, Bits: bits}
}

func pixelSize(bits int) int { return (bits + 7) / 8 }

// At returns the gray in column x of row y.
func (f *Frame) At(x, y int) uint16 { return grayAt(f.Pix, pixelSize(f.Bits), y*f.Width+x) }

// Set stores the gray in column x of row y.
func (f *Frame) Set(x, y int, gray uint16) { setGray(f.Pix, pixelSize(f.Bits), y*f.Width+x, gray) }

// run returns the bytes of the pixels from ≤ x < to of row y.
func (f *Frame) run(from, to, y int) []byte {
	size := pixelSize(f.Bits)
	return f.Pix[size*(y*f.Width+from) : size*(y*f.Width+to)]
}

func grayAt(pix []byte, size, i int) uint16 {
	if size == 1 {
		return uint16(pix[i])
	}
	return uint16(pix[2*i]) | uint16(pix[2*i+1])<<8
}

func setGray(pix []byte, size, i int, gray uint16) {
	pix[size*i] = byte(gray)
	if size == 2 {
		pix[2*i+1] = byte(gray >> 8)
	}
}
