// Package array describes an array of numbers where it lies in a file, and reads
// any slice of it. The packages npy, fits and mat only find arrays; this one
// decodes the elements of them all.
package array

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// ErrCutShort matches the error of a file that ends before its data do, as one
// does while it is still being written.
var ErrCutShort = errors.New("the file is cut short")

const (
	// MaxArrays is the most arrays that one file may hold.
	MaxArrays = 1 << 14
	// MaxDimensions is the most axes that an array may have.
	MaxDimensions = 32
	// maxBytes keeps every offset far from overflow.
	maxBytes = 1 << 50
)

// An Array is a variable, an image or a table's column that has not been read yet.
type Array struct {
	// Group is the struct or table that holds the array, or "". Label is the
	// array's own name. Number is that of its FITS extension, or "".
	Group, Label, Number string
	// Unit is what the file gives as the unit, or "".
	Unit  string
	Shape []int
	Real  Part
	Imag  *Part // nil unless the numbers are complex
	// Bits is the depth of the integers that the array holds, or 0 for floats.
	Bits int
	// FramesLast says that images are stacked along the last axis, as in MATLAB.
	FramesLast bool
	// IsColumn says that the first axis counts the rows of a table.
	IsColumn bool
	// Unreadable, if not "", says what this is instead of an array of numbers,
	// and what to do about it.
	Unreadable string
	// Verify, unless nil, compares the data with the file's checksum.
	Verify func() error
}

// A Part is where the real or the imaginary parts of the elements lie.
type Part struct {
	Data    io.ReaderAt
	Offset  int64
	Strides []int64 // bytes from one element to the next, along each axis
	Type    Type
	// Scaling, unless nil, turns stored numbers into values.
	Scaling *Scaling
}

// Scaling gives value = Zero + Scale·stored, or NaN where Blank is stored.
type Scaling struct{ Zero, Scale, Blank float64 }

// Name returns what stands after :: to choose the array.
func (a *Array) Name() string {
	if a.Group == "" {
		return a.Label
	}
	return a.Group + "." + a.Label
}

// Len returns the number of elements.
func (a *Array) Len() int {
	count := 1
	for _, size := range a.Shape {
		count *= size
	}
	return count
}

// Size returns the shape as in "256×2".
func (a *Array) Size() string {
	if len(a.Shape) == 0 {
		return "1"
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(a.Shape), "[]"), " ", "×")
}

// Crop returns count elements along an axis, from first on.
func (a *Array) Crop(axis, first, count int) *Array {
	view := a.withParts(func(p *Part) { p.Offset += int64(first) * p.Strides[axis] })
	view.Shape[axis] = count
	return view
}

// Slice returns the elements that have that index along an axis, which it drops.
func (a *Array) Slice(axis, index int) *Array {
	view := a.Crop(axis, index, 1).withParts(func(p *Part) { p.Strides = slices.Delete(p.Strides, axis, axis+1) })
	view.Shape = slices.Delete(view.Shape, axis, axis+1)
	return view
}

// withParts returns a copy of a whose real and imaginary parts are changed alike.
func (a *Array) withParts(change func(*Part)) *Array {
	changed := func(p Part) Part {
		p.Strides = slices.Clone(p.Strides)
		change(&p)
		return p
	}
	view := *a
	view.Shape, view.Real = slices.Clone(a.Shape), changed(a.Real)
	if a.Imag != nil {
		view.Imag = new(changed(*a.Imag))
	}
	return &view
}

// Squeeze drops axes of length 1, from the first on, until only so many axes
// are left or none of length 1 is.
func (a *Array) Squeeze(axes int) *Array {
	for len(a.Shape) > axes && slices.Contains(a.Shape, 1) {
		a = a.Slice(slices.Index(a.Shape, 1), 0)
	}
	return a
}

// Pack returns the strides and the total bytes of elements that follow each other
// without gaps. The last axis varies fastest, or the first if columnMajor.
func Pack(shape []int, elementBytes int, columnMajor bool) (strides []int64, bytes int64, err error) {
	if len(shape) > MaxDimensions {
		return nil, 0, fmt.Errorf("an array has %d axes, and the limit is %d", len(shape), MaxDimensions)
	}
	strides, bytes = make([]int64, len(shape)), int64(elementBytes)
	for i := range shape {
		axis := len(shape) - 1 - i
		if columnMajor {
			axis = i
		}
		if shape[axis] < 0 || int64(shape[axis]) > maxBytes/max(bytes, 1) {
			return nil, 0, fmt.Errorf("the shape %v is impossible; %w or damaged", shape, ErrCutShort)
		}
		strides[axis] = bytes
		bytes *= int64(max(shape[axis], 1))
	}
	if slices.Contains(shape, 0) {
		bytes = 0
	}
	return strides, bytes, nil
}

// ReadAt fills p from r at the offset, or returns an error. The end of the file
// is ErrCutShort.
func ReadAt(r io.ReaderAt, p []byte, offset int64) error {
	n, err := r.ReadAt(p, offset)
	switch {
	case n == len(p):
		return nil
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return ErrCutShort
	}
	return err
}
