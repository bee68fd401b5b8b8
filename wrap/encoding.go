package wrap

import (
	"encoding/binary"
	"fmt"
)

// Encoding is the way that a panel reads its gray level v from RGB video.
type Encoding string

// The encodings. The first four carry 8 bits, the last two 10.
const (
	Gray         Encoding = "gray"         // R = G = B = v
	Red          Encoding = "red"          // R = v, the others 0
	Green        Encoding = "green"        // G = v
	Blue         Encoding = "blue"         // B = v
	Meadowlark10 Encoding = "meadowlark10" // the top 8 bits in R, the low 2 in B
	Santec10     Encoding = "santec10"     // 3, 3 and 4 bits, at the top of R, G and B
)

// packing holds R | G<<8 | B<<16 for each gray.
type packing struct {
	bits   int
	colour [1 << 10]uint32
}

func newPacking(bits int, rgb func(v uint32) (r, g, b uint32)) *packing {
	p := &packing{bits: bits}
	for v := range uint32(1) << bits {
		r, g, b := rgb(v)
		p.colour[v] = r | g<<8 | b<<16
	}
	return p
}

var packings = map[Encoding]*packing{
	Gray:         newPacking(8, func(v uint32) (r, g, b uint32) { return v, v, v }),
	Red:          newPacking(8, func(v uint32) (r, g, b uint32) { return v, 0, 0 }),
	Green:        newPacking(8, func(v uint32) (r, g, b uint32) { return 0, v, 0 }),
	Blue:         newPacking(8, func(v uint32) (r, g, b uint32) { return 0, 0, v }),
	Meadowlark10: newPacking(10, func(v uint32) (r, g, b uint32) { return v >> 2, 0, v & 3 }),
	Santec10:     newPacking(10, func(v uint32) (r, g, b uint32) { return v >> 7 << 5, v >> 4 & 7 << 5, v & 15 << 4 }),
}

// Check reports whether the encoding exists and carries that many bits.
func (e Encoding) Check(bits int) error {
	p, ok := packings[e]
	if !ok {
		return fmt.Errorf("no encoding %q; there are gray, red, green, blue, meadowlark10 and santec10", e)
	}
	if p.bits != bits {
		return fmt.Errorf("encoding %q carries %d bits, not %d; gray, red, green and blue carry 8, meadowlark10 and santec10 carry 10", e, p.bits, bits)
	}
	return nil
}

// Pack writes three bytes a pixel to rgb. It panics unless e.Check(f.Bits) passes.
func (e Encoding) Pack(rgb []byte, f *Frame) {
	if err := e.Check(f.Bits); err != nil {
		panic("wrap: " + err.Error())
	}
	colour, size, last := &packings[e].colour, pixelSize(f.Bits), f.Width*f.Height-1
	// Each four-byte store spills into the next pixel, which then overwrites it.
	for i := range last {
		binary.LittleEndian.PutUint32(rgb[3*i:], colour[grayAt(f.Pix, size, i)%1024])
	}
	c := colour[grayAt(f.Pix, size, last)%1024]
	rgb[3*last], rgb[3*last+1], rgb[3*last+2] = byte(c), byte(c>>8), byte(c>>16)
}
