package folder

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/tiff"
	"github.com/slmrun/slmrun/internal/sensor"
)

// A file is whole once it can be decoded and has rested, unchanged. The long rest
// is for programs that give a file its full size first, and fill it afterwards:
// all formats but PNG then decode too early, with zeros for the missing rows.
const shortRest, longRest = 20 * time.Millisecond, time.Second

// trustAfter is how many files that begin or end in zeros must last through the
// long rest, before such zeros are taken for a dark edge.
const trustAfter = 3

// An arrival is a new file, as it was last read.
type arrival struct {
	name string
	stamp
	crc    uint32
	since  time.Time // when it was first seen with these contents
	raster *raster.Raster
	fault  error // why there is no raster
	// mayBeUnfilled is set if it has no checksum, and begins or ends in zeros.
	mayBeUnfilled bool
	hasSecondPage bool
}

// A writer is what has been learnt about the camera's program.
type writer struct {
	fillsLater bool
	darkEdges  int
}

// finished brings file up to date, and reports whether it is whole.
func (w *writer) finished(file *arrival, folder *listing, name string) bool {
	rest := shortRest
	if file.mayBeUnfilled && (w.fillsLater || w.darkEdges < trustAfter) {
		rest = longRest
	}
	at, _ := folder.stamp(name)
	sameStamp := name == file.name && at == file.stamp
	if sameStamp && time.Since(file.since) < rest {
		return false
	}
	// The stamp alone is not enough: shares cache it, and its time may be coarse.
	data, err := folder.read(name)
	crc := crc32.ChecksumIEEE(data)
	switch {
	case err != nil: // on Windows the writer may keep readers out
		*file = arrival{name: name, fault: fmt.Errorf("%s: %w", name, withoutPath(err))}
	case !sameStamp || crc != file.crc:
		w.fillsLater = w.fillsLater || file.mayBeUnfilled && crc != file.crc
		*file = arrival{name: name, stamp: at, crc: crc, since: time.Now()}
		file.raster, file.fault = raster.Decode(name, data, nil)
		file.hasSecondPage = hasSecondPage(data)
		file.mayBeUnfilled = file.fault == nil && !bytes.HasPrefix(data, []byte("\x89PNG")) && hasZeroEnd(file.raster.Values)
	case file.fault == nil:
		if file.mayBeUnfilled {
			w.darkEdges++
		}
		return true
	}
	return false
}

// hasSecondPage reports a TIFF file with a further image. One of another size is a preview.
func hasSecondPage(data []byte) bool {
	file, err := tiff.Open(bytes.NewReader(data), int64(len(data)), 2)
	if err != nil || file.Pages() < 2 {
		return false
	}
	first, err := file.Page(0)
	second, unfinished := file.Page(1)
	return err == nil && (unfinished != nil || second.Width == first.Width && second.Height == first.Height)
}

// hasZeroEnd looks at both ends, since BMP and some FITS files are written from the bottom up.
func hasZeroEnd(values []float32) bool {
	return values[0] == 0 || values[len(values)-1] == 0
}

// counts returns a file's values unchanged, or refuses them.
func counts(name string, r *raster.Raster) (*sensor.Image, error) {
	if r.Coloured {
		return nil, fmt.Errorf("%s is in colour; have the camera's program save raw gray images, with no colour map or overlay", name)
	}
	if i := slices.IndexFunc(r.Values, func(v float32) bool { return v < 0 || v > 65535 || v != float32(int(v)) }); i >= 0 {
		return nil, fmt.Errorf("%s holds %g at row %d, column %d; have the camera's program save raw counts, from 0 to 65535", name, r.Values[i], i/r.Width, i%r.Width)
	}
	bits := 16
	if r.Bits > 0 && r.Bits < bits {
		bits = r.Bits
	}
	image := sensor.NewImage(r.Width, r.Height, bits)
	for i, v := range r.Values {
		image.Set(i%r.Width, i/r.Width, uint16(v))
	}
	return image, nil
}
