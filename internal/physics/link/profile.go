package link

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

const (
	// maxCn2, in m^(-2/3), is far above any air, and below a forgotten exponent.
	maxCn2 = 1e-6
	// maxZenithDeg is where the flat-Earth path length, h·sec ζ, stops being usable.
	maxZenithDeg = 80
	// maxRows bounds a table: a balloon sounding has a few thousand.
	maxRows = 100_000
	// atmosphereTop is the altitude in m where the Hufnagel-Valley model is cut off.
	atmosphereTop = 30e3
	// thinnestPath, in m, is the length given to a path whose only layer is at 0.
	thinnestPath = 1
)

// A Profile gives the structure constant Cn², in m^(-2/3), along a path.
type Profile struct {
	at    func(x float64) float64
	knots []float64 // the x at which the profile has a corner or a step
	// extent is the last x described, or 0 for a profile without an end.
	extent float64
	// slant says that x runs up from a receiver on the ground, with vacuum past
	// the extent. Otherwise it runs from the transmitter.
	slant bool
	// uplink turns a slant path round: the transmitter is on the ground.
	uplink bool
	// layers, in order of rising x, take the place of at.
	layers          []Layer
	layersHaveWinds bool
	// wind, unless it is nil, gives the wind in place of any that the layers have.
	wind func(x float64) Wind
	// cosZenith is the altitude for each metre of a slant path.
	cosZenith float64
}

// Upward returns a slant profile with the transmitter on the ground.
func (p Profile) Upward() (Profile, error) {
	if !p.slant {
		return p, errors.New(`only "hufnagel_valley" and a table of altitudes have an up and a down; remove path.uplink`)
	}
	p.uplink = true
	return p, nil
}

// Constant returns the profile of a horizontal path. Zero is vacuum.
func Constant(cn2 float64) (Profile, error) {
	return Profile{at: func(float64) float64 { return cn2 }}, checkCn2(cn2)
}

// HufnagelValley returns the profile met by light that comes down to the ground
// at a zenith angle. With h the altitude in m,
//
//	Cn² = 0.00594 (wind/27)² (h/10⁵)¹⁰ e^(−h/1000) + 2.7·10⁻¹⁶ e^(−h/1500) + ground·e^(−h/100).
//
// The 5/7 model has ground = 1.7e-14 m^(-2/3) and wind = 21 m/s.
func HufnagelValley(ground, wind, zenithDeg float64) (Profile, error) {
	if err := checkCn2(ground); err != nil {
		return Profile{}, fmt.Errorf("at the ground, %w", err)
	}
	if !(wind >= 0 && wind <= 200) {
		return Profile{}, fmt.Errorf("the high-altitude wind is %g m/s; it must be from 0 to 200", wind)
	}
	at := func(h float64) float64 {
		return 0.00594*(wind/27)*(wind/27)*math.Pow(h/1e5, 10)*math.Exp(-h/1000) +
			2.7e-16*math.Exp(-h/1500) + ground*math.Exp(-h/100)
	}
	return Profile{at: at, extent: atmosphereTop}.tilted(zenithDeg)
}

// NewTable returns the profile that joins rows of distance from the transmitter,
// in m, and Cn² with straight lines. A distance given twice makes a step, and
// the first value holds from distance 0.
func NewTable(distance, cn2 []float64) (Profile, error) {
	if n := len(distance); n < 2 || n > maxRows || n != len(cn2) {
		return Profile{}, fmt.Errorf("a Cn² table needs from 2 to %d rows of two numbers; found %d", maxRows, min(n, len(cn2)))
	}
	distance, cn2 = slices.Clone(distance), slices.Clone(cn2)
	for i, x := range distance {
		if !(x >= 0 && x <= maxLength) {
			return Profile{}, rowError{i, fmt.Errorf("%g m is not between 0 and %g m", x, maxLength)}
		}
		if i > 0 && x < distance[i-1] {
			return Profile{}, rowError{i, fmt.Errorf("%g m comes after %g m; sort the rows", x, distance[i-1])}
		}
		if err := checkCn2(cn2[i]); err != nil {
			return Profile{}, rowError{i, err}
		}
	}
	last := len(distance) - 1
	if distance[last] == 0 {
		return Profile{}, errors.New("every row is at 0 m; the table must span the path")
	}
	at := func(x float64) float64 {
		i := sort.SearchFloat64s(distance, x)
		if i == 0 || i > last {
			return cn2[min(i, last)]
		}
		return cn2[i-1] + (cn2[i]-cn2[i-1])*(x-distance[i-1])/(distance[i]-distance[i-1])
	}
	return Profile{at: at, knots: distance, extent: distance[last]}, nil
}

// A rowError is a fault in one row of a table, counted from 0.
type rowError struct {
	row   int
	cause error
}

func (e rowError) Error() string { return fmt.Sprintf("row %d: %v", e.row+1, e.cause) }

// NewAltitudeTable is NewTable for rows of altitude above the receiver, seen at
// a zenith angle. Above the last row is vacuum.
func NewAltitudeTable(altitude, cn2 []float64, zenithDeg float64) (Profile, error) {
	p, err := NewTable(altitude, cn2)
	if err != nil {
		return Profile{}, err
	}
	return p.tilted(zenithDeg)
}

// above returns the part of a density that lies above an altitude, counted from there.
func (p Profile) above(ground float64) (Profile, error) {
	if ground == 0 {
		return p, nil
	}
	if ground >= p.extent {
		return p, fmt.Errorf("every row lies below path.ground_altitude, %s", FormatLength(ground))
	}
	raised := Profile{at: func(h float64) float64 { return p.at(h + ground) }, extent: p.extent - ground}
	if p.wind != nil {
		raised.wind = func(h float64) Wind { return p.wind(h + ground) }
	}
	for _, h := range p.knots {
		raised.knots = append(raised.knots, h-ground)
	}
	return raised, nil
}

// tilted turns a function of altitude into one of distance from the receiver.
func (p Profile) tilted(zenithDeg float64) (Profile, error) {
	if !(zenithDeg >= 0 && zenithDeg <= maxZenithDeg) {
		return Profile{}, fmt.Errorf("the zenith angle is %g°; it must be from 0 to %d°, beyond which the Earth's curvature matters", zenithDeg, maxZenithDeg)
	}
	cos := math.Cos(zenithDeg * math.Pi / 180)
	slant := Profile{extent: p.extent / cos, slant: true, cosZenith: cos, layersHaveWinds: p.layersHaveWinds}
	if p.at != nil {
		slant.at = func(x float64) float64 { return p.at(x * cos) }
	}
	if p.wind != nil {
		slant.wind = func(x float64) Wind { return p.wind(x * cos) }
	}
	for _, layer := range p.layers {
		slant.layers = append(slant.layers, Layer{layer.At / cos, layer.Strength / cos, layer.Wind})
	}
	for _, h := range p.knots {
		slant.knots = append(slant.knots, h/cos)
	}
	return slant, nil
}

func checkCn2(cn2 float64) error {
	if !(cn2 >= 0 && cn2 <= maxCn2) {
		return fmt.Errorf("the structure constant Cn² is %g m^(-2/3); it must be from 0 to %g, and air has about 1e-17 to 1e-12", cn2, maxCn2)
	}
	return nil
}
