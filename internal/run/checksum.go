package run

import (
	"hash/crc32"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/wrap"
)

// pieceBytes takes a core about 4 µs, which is well above the cost of handing it out.
const pieceBytes = 128 << 10

// A checksummer finds the IEEE CRC-32 of several frames laid end to end. It
// shares the bytes among the cores, since a serial pass would be a tenth of a
// frame's time on two. It serves frames of the sizes that it was made for.
type checksummer struct {
	pieces []piece
	frames []*wrap.Frame
	sumOne func(worker, i int)
}

type piece struct {
	frame, from, to int
	shift           uint32 // x^(8·length) modulo the CRC's polynomial
	crc             uint32
	scratch         kernels.CRCState
}

func newChecksummer(frames []*wrap.Frame) *checksummer {
	c := &checksummer{}
	for i, frame := range frames {
		for from := 0; from < len(frame.Pix); from += pieceBytes {
			to := min(from+pieceBytes, len(frame.Pix))
			c.pieces = append(c.pieces, piece{frame: i, from: from, to: to, shift: powerOfX(8 * (to - from))})
		}
	}
	c.sumOne = func(_, i int) {
		p := &c.pieces[i]
		p.crc = p.scratch.Checksum(c.frames[p.frame].Pix[p.from:p.to])
	}
	return c
}

// sum uses crc(a‖b) = crc(a)·x^(8·len(b)) + crc(b).
func (c *checksummer) sum(frames []*wrap.Frame) (crc uint32) {
	c.frames = frames
	parallel.ForWorker(len(c.pieces), c.sumOne)
	for _, p := range c.pieces {
		crc = multiply(crc, p.shift) ^ p.crc
	}
	return crc
}

// multiply works on polynomials over GF(2) modulo the CRC's, with x⁰ in the top bit.
func multiply(a, b uint32) (product uint32) {
	for ; a != 0; a <<= 1 {
		product ^= b & -(a >> 31)
		b = b>>1 ^ crc32.IEEE&-(b&1)
	}
	return product
}

func powerOfX(n int) uint32 {
	power, square := uint32(1<<31), uint32(1<<30)
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			power = multiply(power, square)
		}
		square = multiply(square, square)
	}
	return power
}
