package array

import (
	"bytes"
	"compress/flate"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"math/rand/v2"
	"testing"
)

func TestHalfFloats(t *testing.T) {
	for bits, want := range map[uint64]float64{0x3c00: 1, 0xc000: -2, 0x7bff: 65504, 0x0001: 0x1p-24, 0x0400: 0x1p-14, 0x3555: 0.333251953125, 0xfc00: math.Inf(-1)} {
		if got := halfFloat(bits); got != want {
			t.Errorf("%#x is %g, want %g", bits, got, want)
		}
	}
	if !math.IsNaN(halfFloat(0x7e00)) {
		t.Error("0x7e00 is a number")
	}
}

// counter counts the bytes that are read.
type counter struct {
	io.ReaderAt
	bytes int
}

func (c *counter) ReadAt(p []byte, offset int64) (int, error) {
	c.bytes += len(p)
	return c.ReaderAt.ReadAt(p, offset)
}

func TestAnyWindowOfEitherOrderIsRead(t *testing.T) {
	random, data := rand.New(rand.NewPCG(1, 1)), make([]byte, 1<<20)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	for range 200 {
		shape := []int{1 + random.IntN(3), 1 + random.IntN(4), 1 + random.IntN(40000)}
		random.Shuffle(3, func(i, j int) { shape[i], shape[j] = shape[j], shape[i] })
		strides, _, _ := Pack(shape, 2, random.IntN(2) == 0)
		file := &counter{ReaderAt: bytes.NewReader(data)}
		a := &Array{Shape: shape, Real: Part{Data: file, Offset: 3, Strides: strides, Type: Type{Unsigned, 2, true}}}
		start := int64(3)
		for axis, size := range shape {
			first := random.IntN(size)
			a, start = a.Crop(axis, first, 1+random.IntN(size-first)), start+int64(first)*strides[axis]
		}
		got := make([]float64, a.Len())
		if err := Read(got, a); err != nil || file.bytes > 2*shape[0]*shape[1]*shape[2] {
			t.Fatalf("%v of %v: %v, after %d bytes", a.Shape, shape, err, file.bytes)
		}
		for i, v := range got {
			at := start + int64(i/a.Shape[2]/a.Shape[1])*strides[0] + int64(i/a.Shape[2]%a.Shape[1])*strides[1] + int64(i%a.Shape[2])*strides[2]
			if v != 256*float64(data[at])+float64(data[at+1]) {
				t.Fatalf("%v of %v: element %d is %g", a.Shape, shape, i, v)
			}
		}
	}
}

func TestInflaterJumpsWithoutStartingOver(t *testing.T) {
	random, plain := rand.New(rand.NewPCG(2, 2)), make([]byte, 4<<20)
	for i := range plain {
		plain[i] = byte(random.IntN(4))
	}
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.BestSpeed)
	for start := 0; start < len(plain); start += 2048 { // short blocks, for more checkpoints than are kept
		_, _ = w.Write(plain[start : start+2048])
		_ = w.Flush()
	}
	_ = w.Close()
	file := &counter{ReaderAt: bytes.NewReader(packed.Bytes())}
	z := NewInflater(io.NewSectionReader(file, 0, int64(packed.Len())), crc32.NewIEEE())
	z.spacing = 1
	jump := func() {
		got, at := make([]byte, 5000), random.IntN(len(plain)-5000)
		if err := ReadAt(z, got, int64(at)); err != nil || !bytes.Equal(got, plain[at:at+5000]) {
			t.Fatalf("at %d: %v", at, err)
		}
	}
	for range 5 {
		jump()
	}
	size, sum := int64(len(plain)), crc32.ChecksumIEEE(plain)
	if err := z.Verifier(size, sum)(); err != nil || len(z.checkpoints) > maxCheckpoints {
		t.Fatalf("%v, with %d checkpoints", err, len(z.checkpoints))
	}
	if wrongSum, tooLong := z.Verifier(size, sum+1)(), z.Verifier(size-1, sum)(); !errors.Is(wrongSum, ErrChecksum) || tooLong == nil {
		t.Errorf("got %v and %v", wrongSum, tooLong)
	}
	for range 100 {
		file.bytes = 0
		jump()
		if file.bytes > packed.Len()/8 {
			t.Fatalf("a jump read %d of %d bytes", file.bytes, packed.Len())
		}
	}
}
