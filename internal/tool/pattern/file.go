package pattern

import (
	"errors"
	"fmt"
	"image"
	"io/fs"
	"math"
	"os"
	"strings"

	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/wrap"
)

// maxPhase, in rad, is where a float32 is still good to a gray level or two.
const maxPhase = 1e5

// centred is a user's image in the middle of a region, with 0 around it. It is
// never scaled, which would alter its levels.
type centred struct {
	*raster.Raster
	corner image.Point
}

func (c centred) at(x, y int) float32 {
	if p := image.Pt(x, y).Sub(c.corner); p.In(c.Bounds()) {
		return c.Values[p.Y*c.Width+p.X]
	}
	return 0
}

// Row makes it a wrap.Source.
func (c centred) Row(dst []float32, x, y int) {
	for i := range dst {
		dst[i] = c.at(x+i, y)
	}
}

func drawFile(dst *wrap.Frame, path string, isPhase bool, hologram wrap.Config) error {
	img, err := readCentred(path, hologram.Region.Size())
	if err != nil {
		return err
	}
	top := float64(int(1)<<dst.Bits - 1)
	for i, v := range img.Values {
		value := float64(v)
		var fault string
		switch {
		case isPhase && math.Abs(value) > maxPhase:
			fault = fmt.Sprintf("a phase must be within ±%g rad", maxPhase)
		case !isPhase && (value < 0 || value > top || value != math.Trunc(value)):
			fault = fmt.Sprintf("the panel's gray levels are the whole numbers from 0 to %g; give --phase if it holds radians", top)
		default:
			continue
		}
		return fmt.Errorf("%s holds %g at row %d, column %d, but %s", path, v, i/img.Width, i%img.Width, fault)
	}
	if isPhase {
		hologram.FullCoverage = true
		return render(dst, hologram, img)
	}
	fill(dst, hologram.Region, func(x, y int) int { return int(img.at(x, y)) })
	return nil
}

func readCentred(path string, room image.Point) (centred, error) {
	if _, err := os.Stat(filename.File(path)); errors.Is(err, fs.ErrNotExist) {
		return centred{}, fmt.Errorf("%q is neither a file nor a pattern; those are %s", path, strings.Join(Kinds, ", "))
	}
	img, err := raster.Read(path, func(width, height int) error {
		if width > room.X || height > room.Y {
			return fmt.Errorf("%s is %d×%d px, and the panel has room for %d×%d; crop it, or correct slm.width and slm.height", path, width, height, room.X, room.Y)
		}
		return nil
	})
	if err != nil {
		return centred{}, err
	}
	if img.Coloured {
		return centred{}, fmt.Errorf("%s is in colour; save it as gray levels, which slm.encoding then sends as the panel needs them", path)
	}
	return centred{img, room.Sub(img.Bounds().Size()).Div(2)}, nil
}
