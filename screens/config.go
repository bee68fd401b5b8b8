package screens

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// Aperture is a circle in a square of pixels. Pixel i is centred at i − (Pixels−1)/2.
type Aperture struct {
	Pixels int
	// Diameter is what the circle stands for in the medium.
	Diameter float64
	// Window, unless it is empty, is a rectangle within the circle, and is all
	// that a screen holds.
	Window image.Rectangle
}

// Covering returns an aperture of the same pixel pitch that is large enough
// for a Window of the given size.
func (a Aperture) Covering(width, height int) Aperture {
	d := int(math.Hypot(float64(width), float64(height))) + 2
	corner := image.Pt((d-width)/2, (d-height)/2)
	return Aperture{d, a.Pitch() * float64(d), image.Rect(0, 0, width, height).Add(corner)}
}

// Pitch returns the length that a pixel stands for.
func (a Aperture) Pitch() float64 { return a.Diameter / float64(a.Pixels) }

// Bounds returns the pixels that a screen holds: the Window, or else the square.
func (a Aperture) Bounds() image.Rectangle {
	if a.Window.Empty() {
		return image.Rect(0, 0, a.Pixels, a.Pixels)
	}
	return a.Window
}

// Method is a way to draw a screen.
type Method string

const (
	// Hybrid splits the spectrum between Zernike modes and Fourier bands. It is
	// the default, the most accurate and the only one that can flow.
	Hybrid Method = "hybrid"
	// HybridReplace is the paper's recipe: a Fourier screen whose first modes
	// are replaced by independent ones.
	HybridReplace Method = "hybrid_replace"
	// HybridKL replaces the first Karhunen-Loève modes instead.
	HybridKL Method = "hybrid_kl"
	// Zernike sums modes alone, and so lacks fine detail.
	Zernike Method = "zernike"
	// Fourier filters noise on a grid four apertures wide, and so lacks tilt.
	Fourier Method = "fourier"
)

// Config describes screens.
type Config struct {
	Spectrum Spectrum
	Aperture Aperture
	Method   Method
	// Modes is J, the Noll index of the last Zernike mode; left 0, it is 21.
	// Hybrid takes the whole radial orders within J, and needs none beyond 21.
	Modes int
	// Subharmonics is the number of levels that Fourier adds below its grid.
	Subharmonics int
}

const (
	fewestPixels     = 16
	mostPixels       = 1 << 15
	mostPaddedPixels = 2304 // a gigabyte, on a grid four times as wide
	mostModes        = 2000
	mostSubharmonics = 10
	// mostPhase, in rad rms, is where float32 still resolves a 10-bit gray.
	mostPhase = 1e4
)

func (c Config) withDefaults() Config {
	c.Method, c.Modes = cmp.Or(c.Method, Hybrid), cmp.Or(c.Modes, zernike.QuinticModes)
	return c
}

// Check returns the cause if no such screens can be drawn.
func (c Config) Check() error {
	c = c.withDefaults()
	return cmp.Or(c.Aperture.check(), c.checkMethod(), c.checkSpectrum())
}

func (a Aperture) check() error {
	if a.Pixels < fewestPixels || a.Pixels > mostPixels {
		return fmt.Errorf("an aperture is %d to %d px across, not %d", fewestPixels, mostPixels, a.Pixels)
	}
	if w := a.Window; !w.Empty() {
		for _, y := range []int{w.Min.Y, w.Max.Y - 1} {
			if from, to := disc.Chord(a.Pixels, y); w.Min.X < from || w.Max.X > to {
				return fmt.Errorf("the window %v leaves the circle of %d px", w, a.Pixels)
			}
		}
	}
	return checkLength("the diameter", a.Diameter)
}

func (c Config) checkMethod() error {
	d, replaces := c.Aperture.Pixels, c.Method == HybridReplace || c.Method == HybridKL
	switch {
	case !replaces && c.Method != Hybrid && c.Method != Zernike && c.Method != Fourier:
		return fmt.Errorf("no method %q; there are hybrid, hybrid_replace, hybrid_kl, zernike and fourier", c.Method)
	case c.Modes < 2 || c.Modes > mostModes:
		return fmt.Errorf("the number of modes is 2 to %d, not %d", mostModes, c.Modes)
	case c.Subharmonics < 0 || c.Subharmonics > mostSubharmonics:
		return fmt.Errorf("there are 0 to %d levels of subharmonics, not %d", mostSubharmonics, c.Subharmonics)
	case c.Subharmonics > 0 && c.Method != Fourier:
		return fmt.Errorf("subharmonics belong to the method fourier; %s has its large eddies from Zernike modes", c.Method)
	case (replaces || c.Method == Fourier) && d > mostPaddedPixels:
		return fmt.Errorf("the method %s pads its grid fourfold and takes at most %d px, not %d; hybrid takes more", c.Method, mostPaddedPixels, d)
	case replaces && c.Modes > zernike.MostFitted(d):
		return fmt.Errorf("on %d px the method %s can replace %d modes, not %d", d, c.Method, zernike.MostFitted(d), c.Modes)
	}
	return nil
}

func (c Config) checkSpectrum() error {
	if c.Spectrum == nil {
		return errors.New("screens need a spectrum")
	}
	if f, ok := c.Spectrum.(formula); ok {
		if err := f.check(); err != nil {
			return err
		}
	}
	density := densityOf(c.Spectrum)
	if err := density.Check(c.Aperture.Diameter / 2); err != nil {
		return err
	}
	if rms := math.Sqrt(density.DiscVariance(c.Aperture.Diameter / 2)); !(rms <= mostPhase) {
		return fmt.Errorf("the phase would vary by %.3g rad rms over the aperture, and past %g it cannot be kept to a gray level; raise r0 or lower the diameter", rms, mostPhase)
	}
	return nil
}
