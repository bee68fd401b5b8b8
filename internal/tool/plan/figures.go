package plan

import (
	"math"

	"github.com/slmrun/slmrun/internal/physics/link"
)

// A column holds the figures of the link, or of its planes.
type column struct {
	title string
	link.Figures
	// effectiveR0 is 0 unless r0 misleads, and tau0 and greenwood are 0 without wind.
	effectiveR0, tau0, greenwood float64
	// beam is nil for a plane wave. hasAxis says that its scintillation applies.
	beam    *link.BeamFigures
	hasAxis bool
}

// columns returns the link's column, if there is a link, and then the planes'.
func (p *Plan) columns() []column {
	planes := p.column("planes", p.route.Stack)
	whole := p.route.Link
	if whole == nil {
		return []column{planes}
	}
	first := p.column("link", whole.Whole())
	if whole.HasWinds && first.tau0 > 0 && first.effectiveR0 == 0 {
		first.tau0 = link.CoherenceTime(first.R0, whole.MeanWind())
		first.greenwood = link.GreenwoodFrequency(first.tau0)
	}
	return []column{first, planes}
}

func (p *Plan) column(title string, stack link.Stack) column {
	c := column{title: title, tau0: p.conditions.Tau0, greenwood: p.conditions.Greenwood}
	if p.conditions.Effective {
		c.effectiveR0 = p.conditions.R0
	}
	if stack.Length == 0 {
		c.Figures = link.Figures{R0: p.conditions.R0, SphericalR0: math.Inf(1), Isoplanatic: math.Inf(1)}
		if p.settings.Turbulence.Spectrum == "oceanic" {
			stack.Wavelength = 1 // r0 alone is wanted, so any will do
			c.R0 = stack.Figures().R0
		}
		return c
	}
	c.Figures = stack.Figures()
	if beam := p.route.Beam(); beam != nil {
		c.beam, c.hasAxis = new(stack.Beam(*beam)), beam.IsGaussian()
	}
	return c
}

// layers returns a plane's winds as they blow on the panel, if the link gave them.
func (p *Plan) layers(plane int) (layers []link.Layer) {
	if p.route.Layers == nil {
		return nil
	}
	ofLink, shown := p.route.Layers[plane], p.scene.Planes[plane].Settings.Flow.AllLayers()
	for i, l := range shown {
		at := p.route.Planes[plane].Position
		if len(shown) == len(ofLink) {
			at = ofLink[i].At
		}
		layers = append(layers, link.Layer{At: at, Strength: l.Weight, Wind: link.Wind{Speed: l.Speed, DirectionDeg: l.DirectionDeg}})
	}
	return layers
}
