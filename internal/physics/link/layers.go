package link

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// A Layer is a thin sheet of turbulence.
type Layer struct {
	// At is its altitude, or its distance along the path, in m.
	At float64
	// Strength is ∫Cn² through it, in m^(1/3), or a weight in proportion to that.
	Strength float64
	Wind
}

// NewLayers returns the profile of thin layers at distances from the
// transmitter, in any order. Unless hasWinds, their winds are ignored.
func NewLayers(layers []Layer, hasWinds bool) (Profile, error) {
	if len(layers) > maxRows {
		return Profile{}, fmt.Errorf("a Cn² table may have %d rows; found %d", maxRows, len(layers))
	}
	p := Profile{}
	for i, layer := range layers {
		switch {
		case !(layer.At >= 0 && layer.At <= maxLength):
			return Profile{}, rowError{i, fmt.Errorf("%g m is not between 0 and %g m", layer.At, maxLength)}
		case !(layer.Strength >= 0):
			return Profile{}, rowError{i, fmt.Errorf("the layer's strength is %g; it cannot be negative", layer.Strength)}
		case layer.Strength > 0:
			p.layers = append(p.layers, layer)
		}
		p.extent = max(p.extent, layer.At, thinnestPath)
	}
	if p.layers == nil {
		return Profile{}, errors.New("no layer has any turbulence; path.cn2 = 0 is vacuum")
	}
	slices.SortStableFunc(p.layers, func(a, b Layer) int { return cmp.Compare(a.At, b.At) })
	p.layersHaveWinds = hasWinds
	return p, nil
}

// sliceLayers makes a slice of each layer that lies on the path.
func sliceLayers(cn2 Profile, length float64) (out []slice) {
	for _, layer := range cn2.layers {
		if layer.At <= length*(1+1e-9) {
			out = append(out, slice{s: cn2.argument(min(layer.At, length), length), strength: layer.Strength, wind: layer.Wind})
		}
	}
	if !cn2.slant {
		slices.Reverse(out)
	}
	return out
}

// planesOfLayers is Planes for thin layers. It returns no more planes than there
// are layers, and a lone plane keeps the isoplanatic angle, as is usual for them.
func (l *Link) planesOfLayers(n int) ([]Plane, error) {
	var layers []slice // those at one place are joined
	for _, p := range l.slices {
		if last := len(layers) - 1; last >= 0 && layers[last].s == p.s {
			layers[last].strength += p.strength
		} else {
			layers = append(layers, p)
		}
	}
	switch {
	case n >= len(layers):
		return l.inOrder(layers), nil
	case n == 1:
		return l.inOrder([]slice{join(layers)}), nil
	}
	// A layer stands for the air halfway to its neighbours.
	for i := range layers {
		layers[i].thickness = (layers[min(i+1, len(layers)-1)].s - layers[max(i-1, 0)].s) / 2
	}
	return l.quadrature(layers, n)
}
