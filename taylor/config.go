package taylor

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/slmrun/slmrun/screens"
)

// Layer is one sheet of turbulence.
type Layer struct {
	// Weight is its share of the phase variance, relative to the other layers'.
	Weight float64
	Wind
}

// Interpolation is how a layer is moved by a fraction of a pixel.
type Interpolation string

const (
	// Cubic, the default, moves smoothly but dims the finest detail. At the worst
	// offset Kolmogorov D(r) loses 16 % at 1 px, 1.7 % at 4 px and 0.17 % at 16 px.
	// The halo is dimmed by under 2 % below 0.2 cycles a pixel, and by over 40 % near 0.5.
	Cubic Interpolation = "cubic"
	// Nearest loses nothing, and jitters by up to half a pixel.
	Nearest Interpolation = "nearest"
)

// Config describes a flow.
type Config struct {
	Screens screens.Config
	Seed    uint64
	// Independent gives a new screen at every step, by any method, and makes
	// no use of Layers, TimeStep, boiling, Interpolation or Generator.
	Independent bool
	Layers      []Layer
	// TimeStep is in seconds.
	TimeStep float64
	// BoilingTime, unless it is 0, has the layers change as they move: it is the
	// time in seconds over which a layer's correlation with itself falls to 1/e.
	BoilingTime   float64
	Interpolation Interpolation
	// RemoveModes takes the Zernike modes up to that Noll index out of every
	// step, as ideal adaptive optics would.
	RemoveModes int
	// BoilingScale, unless it is 0, has small eddies die sooner than large ones.
	// It is the wavelength in metres at which BoilingTime holds; at any other the
	// time goes as the wavelength to the power 2/3, in steps of an octave.
	BoilingScale float64
	// Generator is 2 if left 0. 1 gives the frames of format version 1, whose low
	// orders a long linear filter can foretell.
	Generator int
}

const (
	mostLayers       = 64
	mostRemovedModes = 2000
)

func (c *Config) check() error {
	if err := c.Screens.Check(); err != nil {
		return err
	}
	switch {
	case c.RemoveModes < 0 || c.RemoveModes > mostRemovedModes:
		return fmt.Errorf("0 to %d modes can be removed, not %d", mostRemovedModes, c.RemoveModes)
	case c.RemoveModes > 0 && !c.Screens.Aperture.Window.Empty():
		return errors.New("modes can be removed from a circular aperture only, not from a rectangle of turbulence")
	case c.Independent:
		return nil
	case cmp.Or(c.Screens.Method, screens.Hybrid) != screens.Hybrid:
		return fmt.Errorf("the method %s makes independent screens and cannot flow; hybrid can", c.Screens.Method)
	case len(c.Layers) < 1 || len(c.Layers) > mostLayers:
		return fmt.Errorf("a flow has 1 to %d layers, not %d", mostLayers, len(c.Layers))
	case !positive(c.TimeStep):
		return fmt.Errorf("the time step must be positive and finite, not %g s", c.TimeStep)
	case c.BoilingTime != 0 && !positive(c.BoilingTime):
		return fmt.Errorf("the boiling time must be positive and finite, or 0 for none, not %g s", c.BoilingTime)
	case c.BoilingScale != 0 && !positive(c.BoilingScale):
		return fmt.Errorf("the boiling scale must be positive and finite, or 0 for one rate at all scales, not %g m", c.BoilingScale)
	case c.Generator < 0 || c.Generator > 2:
		return fmt.Errorf("no generator %d; there are 1 and 2", c.Generator)
	case c.Generator == 1 && c.BoilingTime > 0 && c.BoilingScale > 0:
		return errors.New("generator 1 boils all scales at one rate; a boiling scale needs generator 2")
	case cmp.Or(c.Interpolation, Cubic) != Cubic && c.Interpolation != Nearest:
		return fmt.Errorf("no interpolation %q; there are cubic and nearest", c.Interpolation)
	}
	for i, layer := range c.Layers {
		if !positive(layer.Weight) {
			return fmt.Errorf("layer %d: the weight must be positive and finite, not %g", i+1, layer.Weight)
		}
	}
	return nil
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }
