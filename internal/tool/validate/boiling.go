package validate

import (
	"cmp"

	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/internal/physics/split"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

// boiledAway returns the part of a flow's medium that a layer forgets in a time,
// as a share of the medium that it returns.
func boiledAway(c *taylor.Config, whole *stats.Medium, seconds float64) (medium *stats.Medium, share float64) {
	if c.BoilingScale == 0 || c.BoilingTime == 0 || seconds == 0 {
		return whole, 1 - taylor.BoilingCorrelation(seconds, c.BoilingTime)
	}
	pitch, octaves := c.Screens.Aperture.Pitch(), octavesOf(c.Screens)
	lost := make([]float64, len(octaves))
	for i, octave := range octaves {
		lost[i] = max(1-taylor.BoilingCorrelation(seconds, c.BoilingTime*octave.Lifetime(c.BoilingScale/pitch)), 0)
	}
	octaves[len(octaves)-1].Lower = 0 // all that lies below the last boils with it
	return stats.NewMedium(screens.SpectrumFunc(func(kappa float64) float64 {
		sum := 0.0
		for i, octave := range octaves {
			if perPixel := kappa * pitch; octave.Reaches(perPixel) {
				sum += lost[i] * octave.Share(perPixel)
			}
		}
		return sum * c.Screens.Spectrum.Density(kappa)
	}), pitch), 1
}

// octavesOf returns the ranges that boil apart, finest first.
func octavesOf(c screens.Config) (octaves []split.Range) {
	density := spectral.Density(c.Spectrum.Density).InUnitsOf(c.Aperture.Pitch())
	plan := split.New(density, c.Aperture.Pixels, cmp.Or(c.Modes, zernike.QuinticModes))
	for band := range plan.Bands {
		octaves = append(octaves, plan.Band(band).Octaves()...)
	}
	low, _ := plan.LowBands()
	for _, band := range low {
		octaves = append(octaves, band.Octaves()...)
	}
	return octaves
}
