package wrap

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// LUT is a panel's response, inverted: it gives the gray whose phase is
// nearest, modulo 2π, to the one wanted.
type LUT struct {
	bits      int
	firstGray int
	phases    []float64      // rad, of firstGray and each gray after it
	levels    int            // the 2π gray, where that alone is the response
	table     *kernels.Table // otherwise
}

func checkBits(bits int) error {
	if bits < 8 || bits > 16 {
		return fmt.Errorf("a panel has 8 to 16 bits, not %d", bits)
	}
	return nil
}

// Linear returns the response that reaches 2π at twoPiGray, G. For a whole G
// up to 2^bits, gray = round(frac(φ/2π)·G) mod G. A larger G is a stroke short of 2π.
func Linear(bits int, twoPiGray float64) (*LUT, error) {
	if err := checkBits(bits); err != nil {
		return nil, err
	}
	if !(twoPiGray >= 2) || math.IsInf(twoPiGray, 0) {
		return nil, fmt.Errorf("the gray that gives 2π must be at least 2, not %g", twoPiGray)
	}
	l := &LUT{bits: bits, phases: make([]float64, 1<<bits)}
	for gray := range l.phases {
		l.phases[gray] = 2 * math.Pi * float64(gray) / twoPiGray
	}
	if twoPiGray == math.Trunc(twoPiGray) && twoPiGray <= float64(len(l.phases)) {
		l.levels = int(twoPiGray)
	} else {
		l.invert()
	}
	return l, nil
}

// NewLUT returns the response measured at the given grays, in any order, with
// straight lines between them. Grays beyond the first and last are never
// shown. The phase may rise or fall, and wiggle, but must be unwrapped. Of a
// stroke above 2π the lowest 2π is used; one short of it is split, so that a
// phase out of reach gets the nearer end.
func NewLUT(bits int, gray []int, phaseRad []float64) (*LUT, error) {
	if err := checkBits(bits); err != nil {
		return nil, err
	}
	if len(gray) != len(phaseRad) || len(gray) < 2 {
		return nil, fmt.Errorf("a response needs at least two grays, each with a phase; found %d and %d", len(gray), len(phaseRad))
	}
	rows := make([]int, len(gray))
	for i, g := range gray {
		if g < 0 || g >= 1<<bits {
			return nil, fmt.Errorf("gray %d is outside 0…%d, the range of %d bits", g, 1<<bits-1, bits)
		}
		if !(math.Abs(phaseRad[i]) < 1e6) {
			return nil, fmt.Errorf("the phase at gray %d is %g", g, phaseRad[i])
		}
		rows[i] = i
	}
	slices.SortFunc(rows, func(a, b int) int { return cmp.Compare(gray[a], gray[b]) })
	l := &LUT{bits: bits, firstGray: gray[rows[0]], phases: []float64{phaseRad[rows[0]]}}
	for i, row := range rows[1:] {
		before, steps := phaseRad[rows[i]], gray[row]-gray[rows[i]]
		if steps == 0 {
			return nil, fmt.Errorf("gray %d is given twice", gray[row])
		}
		for step := 1; step < steps; step++ {
			l.phases = append(l.phases, before+(phaseRad[row]-before)*float64(step)/float64(steps))
		}
		l.phases = append(l.phases, phaseRad[row])
	}
	if err := l.checkCourse(); err != nil {
		return nil, err
	}
	l.invert()
	return l, nil
}

// checkCourse refuses a flat response, and one that doubles back by more than
// noise would: that is a wrapped phase or an intensity.
func (l *LUT) checkCourse() error {
	if l.Stroke() == 0 {
		return fmt.Errorf("the phase is %g rad at every gray", l.phases[0])
	}
	direction := math.Copysign(1, l.phases[len(l.phases)-1]-l.phases[0])
	farthest := math.Inf(-1)
	for i, phase := range l.phases {
		farthest = max(farthest, direction*phase)
		if back := farthest - direction*phase; back > min(math.Pi/2, l.Stroke()/2) {
			return fmt.Errorf("the phase has turned back by %.2f rad at gray %d; give it unwrapped, rising or falling throughout", back, l.firstGray+i)
		}
	}
	return nil
}

func (l *LUT) invert() {
	lowest := slices.Min(l.phases)
	var usable []int
	for i, phase := range l.phases {
		if phase < lowest+2*math.Pi {
			usable = append(usable, i)
		}
	}
	slices.SortStableFunc(usable, func(a, b int) int { return cmp.Compare(l.phases[a], l.phases[b]) })
	size := pixelSize(l.bits)
	entries := make([]byte, size*kernels.TableSteps)
	for step := range kernels.TableSteps {
		want := lowest + 2*math.Pi*fraction(float64(step)/kernels.TableSteps-lowest/(2*math.Pi))
		above, _ := slices.BinarySearchFunc(usable, want, func(i int, want float64) int { return cmp.Compare(l.phases[i], want) })
		miss := func(i int) float64 { return math.Abs(math.Remainder(l.phases[i]-want, 2*math.Pi)) }
		nearest := usable[above%len(usable)]
		if above > 0 && miss(usable[above-1]) < miss(nearest) {
			nearest = usable[above-1]
		}
		setGray(entries, size, step, uint16(l.firstGray+nearest))
	}
	l.table = kernels.NewTable(entries, size)
}

func fraction(turns float64) float64 { return turns - math.Floor(turns) }

// Bits returns the panel's depth.
func (l *LUT) Bits() int { return l.bits }

// Stroke returns the range of phase that the grays span, in rad.
func (l *LUT) Stroke() float64 { return slices.Max(l.phases) - slices.Min(l.phases) }

// Phase returns the phase of a gray in rad, or of the nearest gray in the table.
func (l *LUT) Phase(gray int) float64 {
	return l.phases[min(max(gray-l.firstGray, 0), len(l.phases)-1)]
}

// Gray returns the gray that shows a phase, given in rad.
func (l *LUT) Gray(phaseRad float64) int {
	var gray [2]byte
	l.wrap(gray[:], []float32{0}, []float32{float32(fraction(phaseRad / (2 * math.Pi)))}, 0)
	return int(grayAt(gray[:], pixelSize(l.bits), 0))
}

// Wrap fills dst with the grays of a phase of your own, given in rad for each of
// its pixels, row by row. It panics unless dst has the LUT's depth.
func (l *LUT) Wrap(dst *Frame, phaseRad []float32) {
	if dst.Bits != l.bits || len(phaseRad) != dst.Width*dst.Height {
		panic("wrap: the frame does not match the LUT or the phase")
	}
	for first := 0; first < len(phaseRad); first += len(kernels.NoStatic) {
		part := phaseRad[first:min(first+len(kernels.NoStatic), len(phaseRad))]
		l.wrap(dst.Pix[first*pixelSize(l.bits):], part, kernels.NoStatic, 1/(2*math.Pi))
	}
}

// wrap writes the grays of scale·phase + static, in turns.
func (l *LUT) wrap(dst []byte, phase, static []float32, scale float32) {
	if l.table == nil {
		kernels.WrapLinear(dst, pixelSize(l.bits), phase, static, scale, l.levels)
	} else {
		l.table.Wrap(dst, phase, static, scale)
	}
}
