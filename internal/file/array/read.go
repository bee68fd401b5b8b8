package array

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"sync"
)

// Read decodes a real array into dst, which has a.Len() elements. The last axis
// varies fastest in dst, whatever the order in the file.
func Read[T float32 | float64](dst []T, a *Array) error {
	if a.Imag != nil {
		return errors.New("the numbers are complex, and real ones are needed; save their angle, or their magnitude")
	}
	return ReadPart(dst, a, a.Real)
}

// ReadPart is Read for the real or the imaginary part of any array.
func ReadPart[T float32 | float64](dst []T, a *Array, part Part) error {
	if a.Verify != nil {
		if err := a.Verify(); err != nil {
			return err
		}
	}
	if a.Len() == 0 {
		return nil
	}
	buffer := buffers.Get().(*[windowBytes]byte)
	defer buffers.Put(buffer)
	r := reader[T]{dst: dst, part: part, decode: part.decoder(), elementBytes: int64(part.Type.Bytes)}
	r.window = window{data: part.Data, buffer: buffer, end: part.Offset + r.elementBytes}

	axes, step := []axis{}, 1
	for i, size := range slices.Backward(a.Shape) {
		if size > 1 {
			axes = append(axes, axis{size, part.Strides[i], step})
			r.window.end += int64(size-1) * part.Strides[i]
		}
		step *= size
	}
	if len(axes) == 0 {
		axes = append(axes, axis{1, r.elementBytes, 1})
	}
	// With the longest stride outermost, the file is read from front to back.
	slices.SortFunc(axes, func(a, b axis) int { return cmp.Compare(b.stride, a.stride) })
	r.sparse = len(axes) > 1 && axes[len(axes)-2].stride > windowBytes/4
	return r.read(axes, part.Offset, 0)
}

func (p Part) decoder() func([]byte) float64 {
	decode, s := p.Type.Decoder(), p.Scaling
	if s == nil {
		return decode
	}
	return func(b []byte) float64 {
		stored := decode(b)
		if stored == s.Blank {
			return math.NaN()
		}
		return s.Zero + s.Scale*stored
	}
}

// An axis has a stride in the file, in bytes, and a step in memory, in elements.
type axis struct {
	size   int
	stride int64
	step   int
}

type reader[T float32 | float64] struct {
	dst          []T
	part         Part
	decode       func([]byte) float64
	elementBytes int64
	window       window
	sparse       bool // rows lie so far apart that reading ahead gains nothing
}

func (r *reader[T]) read(axes []axis, offset int64, index int) error {
	a := axes[0]
	if len(axes) > 1 {
		for i := range a.size {
			if err := r.read(axes[1:], offset+int64(i)*a.stride, index+i*a.step); err != nil {
				return err
			}
		}
		return nil
	}
	if r.sparse {
		r.window.end = offset + int64(a.size-1)*a.stride + r.elementBytes
	}
	for left := int64(a.size); left > 0; {
		count := min(left, (windowBytes-r.elementBytes)/a.stride+1)
		bytes, err := r.window.at(offset, (count-1)*a.stride+r.elementBytes)
		if err != nil {
			return err
		}
		r.decodeRun(r.dst[index:], bytes, axis{int(count), a.stride, a.step})
		offset, index, left = offset+count*a.stride, index+int(count)*a.step, left-count
	}
	return nil
}

// decodeRun has loops of its own for the types in which screens are played as
// they are read: from NumPy, from FITS, and from MATLAB.
func (r *reader[T]) decodeRun(dst []T, src []byte, a axis) {
	stride, isPlain := int(a.stride), r.part.Scaling == nil
	switch t := r.part.Type; {
	case isPlain && t == Type{Float, 4, false}:
		for i := range a.size {
			dst[i*a.step] = T(math.Float32frombits(binary.LittleEndian.Uint32(src[i*stride:])))
		}
	case isPlain && t == Type{Float, 4, true}:
		for i := range a.size {
			dst[i*a.step] = T(math.Float32frombits(binary.BigEndian.Uint32(src[i*stride:])))
		}
	case isPlain && t == Type{Float, 8, false}:
		for i := range a.size {
			dst[i*a.step] = T(math.Float64frombits(binary.LittleEndian.Uint64(src[i*stride:])))
		}
	default:
		for i := range a.size {
			dst[i*a.step] = T(r.decode(src[i*stride:]))
		}
	}
}

const windowBytes = 64 << 10

var buffers = sync.Pool{New: func() any { return new([windowBytes]byte) }}

// A window reads ahead in a file, up to end, and never reads a byte twice: going
// back in compressed data is slow.
type window struct {
	data       io.ReaderAt
	buffer     *[windowBytes]byte
	start, end int64
	held       []byte // the file from start on
}

func (w *window) at(offset, length int64) ([]byte, error) {
	skip := offset - w.start
	if skip >= 0 && skip+length <= int64(len(w.held)) {
		return w.held[skip:], nil
	}
	kept := 0
	if skip >= 0 && skip < int64(len(w.held)) {
		kept = copy(w.buffer[:], w.held[skip:])
	}
	w.start, w.held = offset, w.buffer[:min(windowBytes, w.end-offset)]
	return w.held, ReadAt(w.data, w.held[kept:], offset+int64(kept))
}
