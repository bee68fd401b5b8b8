package modes

import (
	"math"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// An Encoding writes the field A·exp(iΦ), with A from 0 to 1, into the first
// order of the carrier that Φ includes. Below, Φ is wrapped to ±π.
type Encoding string

// The encodings.
const (
	// Arrizon shows the phase f·sin Φ, where J1(f) = 0.582 A (Arrizón et al. 2007, type 3).
	Arrizon Encoding = "arrizon"
	// Bolduc shows the phase M·Φ, where sinc π(1−M) = A (Bolduc et al. 2013).
	// Centring the sawtooth on 0 takes the place of that paper's correction −πM.
	Bolduc Encoding = "bolduc"
	// PhaseOnly shows Φ, whatever A is.
	PhaseOnly Encoding = "phase_only"
	// Lee turns a micromirror on where |Φ| < asin A (Lee 1974).
	Lee Encoding = "lee"
)

// modulations holds least-squares fits to f, M and asin(A)/π, and to sin πt. The
// amplitude that they give is within 0.0003 of A, a seventieth of what one gray
// level of an 8-bit panel gives.
var modulations = map[Encoding]kernels.Modulation{
	Arrizon: {
		Top: 1.8411838, Depth: [6]float32{1.8411838, -0.2430139, 0.1056714, -0.03965568, -0.003358898, 0.01752699},
		Wave: [4]float32{3.139276, -5.136385, 2.434657, -0.4377927},
	},
	Bolduc:    {Top: 1, Depth: [6]float32{1, -0.4965166, 0.7696774, -1.162149, 1.071906, -0.4085106}, Wave: [4]float32{math.Pi}},
	PhaseOnly: {Top: 1, Wave: [4]float32{math.Pi}},
	Lee:       {Top: 0.5, Depth: [6]float32{0.5, -0.06830545, 0.02822376, -0.01520237, 0.007412995, -0.001984894}},
}

// An Encoder turns a Pair and a phase into what the panel shows.
type Encoder struct{ modulation kernels.Modulation }

// NewEncoder returns an encoder whose rows are phases in rad, centred on 0. Those
// of Lee are on, which is not 0, for a mirror that is on, and else 0.
func NewEncoder(encoding Encoding, on float32) Encoder {
	m := modulations[encoding]
	if encoding == Lee {
		m.On = on
	}
	return Encoder{m}
}

// A Pair is transmit·conj(receive), scaled so that its greatest amplitude is 1.
type Pair struct {
	transmit, receive *Field
	peak              uint32 // of the product of the amplitudes, in steps
}

// NewPair takes two fields of one size.
func NewPair(transmit, receive *Field) Pair {
	var peak uint32
	other := receive.amplitude[:len(transmit.amplitude)]
	for i, a := range transmit.amplitude {
		peak = max(peak, uint32(a)*uint32(other[i]))
	}
	return Pair{transmit, receive, peak}
}

// Peak returns the amplitude by which the product of the fields is divided.
func (p Pair) Peak() float64 { return float64(p.peak) * p.transmit.unit * p.receive.unit }

// Row encodes the pair times exp(i·phase), from column x of row y on. phase has
// two bytes for each value of dst, little-endian, in 65,536ths of a turn.
func (e Encoder) Row(dst []float32, pair Pair, phase []byte, x, y int) {
	e.modulation.Scale = 1 / float32(max(pair.peak, 1))
	a, alpha := pair.transmit.row(x, y)
	b, beta := pair.receive.row(x, y)
	kernels.Modulate(dst, a, b, alpha, beta, phase, &e.modulation)
}
