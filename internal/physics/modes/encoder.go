package modes

import (
	"encoding/binary"
	"math"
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

// The tables resolve amplitude and phase eight times more finely than an 8-bit
// panel does, and fit the first-level cache together.
const (
	tableBits = 11
	tableSize = 1 << tableBits
)

// An Encoder turns a Pair and a phase into what the panel shows. Every encoding
// is a function of A times, or compared with, a function of Φ, so it needs two
// tables. It is safe for concurrent use.
type Encoder struct {
	depth, wave [tableSize]float32
	mirrors     bool
	on          float32
}

// NewEncoder returns an encoder whose rows are phases in rad, centred on 0. Those
// of Lee are on for a mirror that is on, and else 0.
func NewEncoder(encoding Encoding, on float32) *Encoder {
	depth, wave := func(float64) float64 { return 1 }, func(phase float64) float64 { return phase }
	switch encoding {
	case Arrizon:
		const peakOfJ1 = 1.8411837813406593
		depth, wave = inverse(math.J1, peakOfJ1), math.Sin
	case Bolduc:
		depth = inverse(func(m float64) float64 { return sinc(math.Pi * (1 - m)) }, 1)
	case Lee:
		depth, wave = math.Asin, math.Abs
	case PhaseOnly:
	}
	e := &Encoder{mirrors: encoding == Lee, on: on}
	for i := range tableSize {
		e.depth[i] = float32(depth(float64(i) / (tableSize - 1)))
		const step = turn / tableSize
		e.wave[i] = float32(wave(radians(uint16(i*step + step/2))))
	}
	return e
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(x) / x
}

// inverse returns the function that finds, by bisection, where a curve that rises
// from 0 to its top at end has reached a share of that top.
func inverse(curve func(float64) float64, end float64) func(share float64) float64 {
	return func(share float64) float64 {
		low, high, want := 0.0, end, share*curve(end)
		for range 20 { // few enough that rounding decides no step
			if middle := (low + high) / 2; curve(middle) < want {
				low = middle
			} else {
				high = middle
			}
		}
		return low
	}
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
func (e *Encoder) Row(dst []float32, pair Pair, phase []byte, x, y int) {
	const point, mask = 48, tableSize - 1 // scale is a fixed-point number
	scale := (mask << point) / uint64(max(pair.peak, 1))
	first, n := y*pair.transmit.pixels+x, len(dst)
	a, alpha := pair.transmit.amplitude[first:][:n], pair.transmit.phase[first:][:n]
	b, beta := pair.receive.amplitude[first:][:n], pair.receive.phase[first:][:n]
	lookUp := func(i int) (depth, wave float32) {
		amplitude := (uint64(a[i])*uint64(b[i])*scale + 1<<(point-1)) >> point
		total := binary.LittleEndian.Uint16(phase[2*i:]) + alpha[i] - beta[i]
		return e.depth[amplitude&mask], e.wave[total>>(16-tableBits)]
	}
	if e.mirrors {
		levels := [2]float32{0, e.on}
		for i := range dst {
			depth, wave := lookUp(i)
			dst[i] = levels[math.Float32bits(wave-depth)>>31] // by the sign bit, as a branch would be mispredicted
		}
		return
	}
	for i := range dst {
		depth, wave := lookUp(i)
		dst[i] = depth * wave
	}
}
