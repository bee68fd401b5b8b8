package mat

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/slmrun/slmrun/internal/file/array"
)

// The classes of arrays. Those from double to uint64 are numeric.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classSingle = 7
	classInt8   = 8 // then uint8, int16, uint16 and so on
	classUint64 = 15
	classOpaque = 17 // a table, a string or another object
	complexFlag = 1 << 11
)

const (
	maxDepth = 8
	// maxMembers is the longest cell array or struct array that is looked into.
	maxMembers = 256
	// maxNamesBytes bounds a name, a shape, or all the field names of a struct.
	maxNamesBytes = 1 << 20
)

// parts steps through the elements within a matrix. After an error it gives
// empty ones.
type parts struct {
	*lister
	matrix element
	offset int64
	err    error
}

func (p *parts) next() (e element) {
	if p.err == nil {
		e, p.err = p.element(p.matrix.data, p.offset)
	}
	if p.err == nil && e.start+e.bytes > p.matrix.next {
		p.err = errDamaged
	}
	if p.err != nil {
		return element{}
	}
	p.offset = e.next
	return e
}

func (p *parts) nextBytes() []byte {
	e := p.next()
	if e.bytes > maxNamesBytes {
		p.err = errDamaged
	}
	if p.err != nil || e.small != nil {
		return e.small
	}
	data := make([]byte, e.bytes)
	p.err = array.ReadAt(e.data, data, e.start)
	return data
}

func (p *parts) nextIntegers() (values []int) {
	for word := range slices.Chunk(p.nextBytes(), 4) {
		if len(word) == 4 {
			values = append(values, int(int32(p.order.Uint32(word))))
		}
	}
	if len(values) == 0 {
		p.err = cmp.Or(p.err, errDamaged)
		return []int{0}
	}
	return values
}

// addMatrix adds a variable, or a member of a struct or cell array, which has no
// name of its own and is given a label.
func (l *lister) addMatrix(e element, group, label string, depth int) error {
	l.matrices++
	switch {
	case l.matrices > array.MaxArrays:
		return fmt.Errorf("more than %d variables and fields, the limit for one file; save the one that is needed by itself", array.MaxArrays)
	case e.kind != miMatrix:
		return errDamaged
	case e.bytes == 0:
		return nil
	}
	p := &parts{lister: l, matrix: e, offset: e.start}
	flags := p.nextIntegers()[0]
	class := flags & 0xff
	a := &array.Array{Group: group, FramesLast: true}
	if class != classOpaque {
		a.Shape = p.nextIntegers()
	}
	a.Label = cmp.Or(label, string(p.nextBytes()))
	if _, _, err := array.Pack(a.Shape, 1, true); p.err != nil || err != nil {
		return cmp.Or(p.err, errDamaged)
	}
	switch {
	case a.Label == "": // MATLAB's own data about the objects in the file
		return nil
	case class >= classDouble && class <= classUint64:
		a.Real = p.nextNumbers(a.Shape)
		if class >= classInt8 {
			a.Bits = 8 << ((class - classInt8) / 2)
		}
		if flags&complexFlag != 0 {
			a.Imag = p.nextImaginary(a)
		}
	case (class == classCell || class == classStruct) && a.Len() <= maxMembers && depth < maxDepth:
		return p.addMembers(a, class, depth)
	case class == classCell, class == classStruct:
		a.Unreadable = "a long or deeply nested cell array or struct; join its arrays into one, as in cat(3, c{:})"
	case class == classChar:
		a.Unreadable = "text; save numbers"
	case class == classSparse:
		a.Unreadable = "a sparse matrix; save full(x)"
	default:
		a.Unreadable = "a table or another object; save a table's numbers with writetable or table2array"
	}
	l.arrays = append(l.arrays, a)
	return p.err
}

// nextNumbers goes by the element's type and not by the array's class: MATLAB
// stores doubles that are whole as the smallest integers that hold them.
func (p *parts) nextNumbers(shape []int) array.Part {
	e := p.next()
	element, isNumber := numberTypes[e.kind]
	element.BigEndian = p.order == binary.BigEndian
	strides, bytes, err := array.Pack(shape, element.Bytes, true)
	if !isNumber || err != nil || bytes != e.bytes {
		p.err = cmp.Or(p.err, errDamaged)
	}
	return array.Part{Data: e.data, Offset: e.start, Strides: strides, Type: element}
}

func (p *parts) nextImaginary(a *array.Array) *array.Part {
	p.spend(int64(a.Len() * a.Real.Type.Bytes))
	return new(p.nextNumbers(a.Shape))
}

// spend counts bytes that must be inflated to reach what follows them.
func (p *parts) spend(bytes int64) {
	if _, isCompressed := p.matrix.data.(*array.Inflater); !isCompressed {
		return
	}
	p.inflated += bytes
	if p.inflated > maxListingBytes {
		p.err = fmt.Errorf("its structs, cells and complex arrays inflate to more than the limit of %d GiB; save the variable that is needed by itself", maxListingBytes>>30)
	}
}

// addMembers adds what a cell array or a struct holds.
func (p *parts) addMembers(parent *array.Array, class, depth int) error {
	if depth == 0 {
		p.spend(p.matrix.bytes)
	}
	var fields []string
	if class == classStruct {
		length := p.nextIntegers()[0]
		for field := range slices.Chunk(p.nextBytes(), max(length, 1)) {
			name, _, _ := bytes.Cut(field, []byte{0})
			fields = append(fields, string(name))
		}
	}
	add := func(group, label string) {
		if member := p.next(); p.err == nil {
			p.err = p.addMatrix(member, group, label, depth+1)
		}
	}
	for i := 1; i <= parent.Len() && p.err == nil; i++ {
		if class == classCell {
			add(parent.Group, fmt.Sprintf("%s{%d}", parent.Label, i))
		}
		group := parent.Name()
		if parent.Len() > 1 {
			group = fmt.Sprintf("%s(%d)", group, i)
		}
		for _, field := range fields {
			add(group, field)
		}
	}
	return p.err
}
