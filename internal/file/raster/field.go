package raster

import (
	"fmt"

	"github.com/slmrun/slmrun/internal/file/array"
	"github.com/slmrun/slmrun/internal/file/text"
)

// A Field is a plane of complex amplitudes, row by row from the top.
type Field struct {
	Width, Height int
	Values        []complex64
}

// ReadField reads a complex array, or as its real part anything that Read does.
func ReadField(path string) (*Field, error) {
	data, err := text.ReadFile(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	re, im, err := decodeParts(path, data)
	if err != nil {
		return nil, err
	}
	f := &Field{Width: re.Width, Height: re.Height, Values: make([]complex64, len(re.Values))}
	for i, v := range re.Values {
		f.Values[i] = complex(v, 0)
		if im != nil {
			f.Values[i] = complex(v, im.Values[i])
		}
	}
	return f, nil
}

// decodeParts returns a nil imaginary part for real numbers.
func decodeParts(name string, data []byte) (re, im *Raster, err error) {
	s, err := DecodeStack(name, data)
	if err != nil || s.cube == nil || s.cube.Imag == nil {
		re, err = Decode(name, data, nil)
		if err == nil && re.Coloured {
			err = fmt.Errorf("%s is in colour; save the field as a complex array", name)
		}
		return re, nil, err
	}
	if err := s.checkSingle(); err != nil {
		return nil, nil, err
	}
	both := *s.cube.Array
	read := func(part array.Part) (*Raster, error) {
		s.cube.Real, s.cube.Imag = part, nil
		return s.Frame(0)
	}
	if re, err = read(both.Real); err != nil {
		return nil, nil, err
	}
	im, err = read(*both.Imag)
	return re, im, err
}
