package kernels

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// trial hands out the same random arrays to each form of a kernel, at an
// awkward alignment, and keeps them whole so that a stray write shows.
type trial struct {
	random *rand.Rand
	skip   int
	floats [][]float32
	bytes  [][]byte
}

func (t *trial) row(n int) []float32 {
	whole := make([]float32, t.skip+n+20)
	for i := range whole {
		whole[i] = float32(30 * t.random.NormFloat64())
	}
	t.floats = append(t.floats, whole)
	return whole[t.skip:][:n:n]
}

func (t *trial) grays(n int) []byte {
	whole := make([]byte, t.skip+n+70)
	for i := range whole {
		whole[i] = byte(t.random.Uint32())
	}
	t.bytes = append(t.bytes, whole)
	return whole[t.skip:][:n:n]
}

// staircase returns a table in which some grays, in any order, each have one
// run round the circle, and many of the runs are short.
func (t *trial) staircase(size, count int) []byte {
	entries, grays, turn := make([]byte, size*TableSteps), t.random.Perm(256<<(2*size-2)), t.random.IntN(TableSteps)
	for i := range TableSteps {
		gray := grays[int(float64(count)*math.Sqrt(float64(i)/TableSteps))]
		copy(entries[(i+turn)%TableSteps*size:][:size], []byte{byte(gray), byte(gray >> 8)})
	}
	return entries
}

func (t *trial) shuffled(n int) Targets {
	order := t.random.Perm(n)
	return NewTargets(n, func(i int) int { return order[i] * Element })
}

var uses = map[string]func(t *trial, n int){
	"AddScaled": func(t *trial, n int) { AddScaled(t.row(n), t.row(n), -1.7) },
	"ShiftAdd": func(t *trial, n int) {
		n += n % 3 * 1000 // which passes a chunk of the AVX2 form
		m := n + ShiftSlack
		ShiftAdd(t.row(n), t.row(m), t.row(m), t.row(m), t.row(m), (*[4]float32)(t.row(4)), (*[4]float32)(t.row(4)))
	},
	"QuinticShift": func(t *trial, n int) {
		n += n % 3 * 1000 // which passes a chunk of the AVX2 form
		m := n + ShiftSlack
		QuinticShift(t.row(n), t.row(n), (*[6]float32)(t.row(6)), t.row(m), t.row(m), t.row(m), t.row(m), (*[4]float32)(t.row(4)), (*[4]float32)(t.row(4)))
	},
	"BlendAdd": func(t *trial, n int) {
		BlendAdd(t.row(n), t.row(n), t.row(n), t.row(n), t.row(n), (*[4]float32)(t.row(4)))
	},
	"Upsample": func(t *trial, n int) {
		var w [4][4]float32
		for i := range w {
			copy(w[i][:], t.row(4))
		}
		Upsample(t.row(4*n), t.row(n+3), &w)
	},
	"Quintic": func(t *trial, n int) { Quintic(t.row(n), t.row(n), (*[6]float32)(t.row(6))) },
	"Recur":   func(t *trial, n int) { Recur(t.row(n), t.row(n), t.row(n), t.row(n), (*[2]float32)(t.row(2))) },
	"Dot":     func(t *trial, n int) { t.row(1)[0] = float32(Dot(t.row(n), t.row(n))) },
	"SinCos": func(t *trial, n int) {
		angles := []uint32{0, 1 << 30, 1 << 31, 3 << 30}
		for range n {
			angles = append(angles, t.random.Uint32())
		}
		SinCos(t.row(n), t.row(n), angles[:n])
	},
	"Normals": func(t *trial, n int) {
		counters := []uint64{math.MaxUint32 - 3}
		for range n {
			counters = append(counters, t.random.Uint64())
		}
		Normals(t.row(n*NormalsPerCounter), counters[:n], t.random.Uint64())
		ScaledNormals(t.row(n*NormalsPerCounter), t.row(n*Lanes), counters[:n], t.random.Uint64())
	},
	"Butterflies": func(t *trial, n int) {
		radix, span := 2+n%3, 1+n%7
		Butterflies(t.row(Element*radix*span*(n%4)), t.row(2*(radix-1)*span), radix, span)
	},
	"FirstStage": func(t *trial, n int) {
		groups := t.random.Perm(n + 1)
		to := NewTargets(4*len(groups), func(i int) int { return (4*groups[i%len(groups)] + i/len(groups)) * Element })
		FirstStage(t.row(4*len(groups)*Element), to, t.row(4*len(groups)*19), t.row(4*len(groups)*19), 19)
	},
	"Scaled":      func(t *trial, n int) { Scaled(t.row(n), t.row(n), -1.7) },
	"QuinticPlus": func(t *trial, n int) { QuinticPlus(t.row(n), t.row(n), (*[6]float32)(t.row(6)), t.row(n)) },
	"Scale":       func(t *trial, n int) { Scale(t.row(n*Element), t.row(n*Lanes)) },
	"Scatter":     func(t *trial, n int) { Scatter(t.row((n+1)*Element), t.shuffled(n+1), t.row(19*n+Lanes), 19) },
	"Transpose": func(t *trial, n int) {
		TransposeAhead(t.row((n+Lanes)*Element), t.shuffled(n+Lanes), n, t.row(Lanes*(n+Lanes)), n+Lanes, 1<<28)
	},
	"Checksum": func(t *trial, n int) {
		binary.LittleEndian.PutUint32(t.grays(4), new(CRCState).Checksum(t.grays(16*n+n%3)))
	},
	"WrapLinear": func(t *trial, n int) {
		WrapLinear(t.grays(n), 1, t.row(n), t.row(n), -0.159, 218)
		WrapLinear(t.grays(n), 1, t.row(n), t.row(n), 0.159, 256)
		WrapLinear(t.grays(2*n), 2, t.row(n), t.row(n), 0.159, 1024)
	},
	"Table.Wrap": func(t *trial, n int) {
		NewTable(t.staircase(1, 1+2*n%256), 1).Wrap(t.grays(9*n), t.row(9*n), t.row(9*n), -0.159)
		NewTable(t.staircase(2, 1+8*n%1024), 2).Wrap(t.grays(18*n), t.row(9*n), t.row(9*n), -0.159)
		NewTable(t.staircase(2, 1024), 2).Wrap(t.grays(60*n), t.row(30*n), t.row(30*n), 0.159)
		NewTable(t.staircase(1, 256), 1).Wrap(t.grays(3*n), t.row(3*n), NoStatic, -0.159)
		NewTable(t.staircase(2, 1024), 2).Wrap(t.grays(6*n), t.row(3*n), NoStatic, 0.159)
		NewTable(t.staircase(1, 256), 1).Wrap(t.grays(n), t.row(n), t.row(n), 0.159)
		NewTable(t.grays(TableSteps), 1).Wrap(t.grays(n), t.row(n), t.row(n), 0.159)
		NewTable(t.grays(2*TableSteps), 2).Wrap(t.grays(2*n), t.row(n), t.row(n), 0.159)
	},
}

func TestEveryFormGivesTheBitsOfItsTwin(t *testing.T) {
	if best() == portable {
		t.Skip("this build has only the Go forms")
	}
	defer func() { active = best() }()
	for name, use := range uses {
		for n := range 131 {
			run := func(set instructionSet) *trial {
				active = set
				state := &trial{random: rand.New(rand.NewPCG(1, uint64(n))), skip: n % 17}
				use(state, n)
				return state
			}
			want := run(portable)
			for set := avx2; set <= best(); set++ {
				got := run(set)
				if !slices.EqualFunc(got.floats, want.floats, slices.Equal) || !slices.EqualFunc(got.bytes, want.bytes, slices.Equal) {
					t.Fatalf("%s, %s, length %d: differs from the Go form", name, InstructionSet(), n)
				}
			}
		}
	}
}

// The generator takes registers 16 to 31 when it runs short, and only AVX-512 has them.
func TestAVX2FormsUseSixteenRegisters(t *testing.T) {
	source, err := os.ReadFile("vector_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	upper := regexp.MustCompile(`\b[XY](1[6-9]|[23][0-9])\b`)
	for function := range strings.SplitSeq(string(source), "TEXT ·") {
		if name, _, _ := strings.Cut(function, "("); strings.HasSuffix(name, "AVX2") && upper.MatchString(function) {
			t.Errorf("%s uses %s", name, upper.FindString(function))
		}
	}
}

// The answers are those published with the Random123 library.
func TestThreefryKnownAnswers(t *testing.T) {
	for _, c := range [][6]uint32{
		{0, 0, 0, 0, 0x9d1c5ec6, 0x8bd50731},
		{0xffffffff, 0xffffffff, 0xffffffff, 0xffffffff, 0xfd36d048, 0x2d17272c},
		{0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344, 0xba3e4725, 0xf27d669e},
	} {
		schedule := keySchedule(uint64(c[2]) | uint64(c[3])<<32)
		if x0, x1 := threefry(c[0], c[1], &schedule); x0 != c[4] || x1 != c[5] {
			t.Errorf("threefry(%x) = %x %x, want %x", c[:4], x0, x1, c[4:])
		}
	}
}

func TestElementaryFunctions(t *testing.T) {
	for word := uint64(0); word < 1<<32; word += 65521 {
		if got, want := float64(cosine(uint32(word))), math.Cos(2*math.Pi*float64(word)/(1<<32)); math.Abs(got-want) > 3e-7 {
			t.Fatalf("cosine(%d) = %g, want %g", word, got, want)
		}
		radius, want := float64(rayleigh(uint32(word))), -2*math.Log(float64(word>>1|1)/(1<<31))
		if !(math.Abs(radius*radius-want) < 5e-7*(1+want)) {
			t.Fatalf("rayleigh(%d)² = %g, want %g", word, radius*radius, want)
		}
	}
	if radius := rayleigh(math.MaxUint32); radius != 0 {
		t.Errorf("rayleigh of the last word = %g, want 0", radius)
	}
}

func TestNormalsAreWhiteAndGaussian(t *testing.T) {
	const n = 1 << 20
	counters := make([]uint64, n/NormalsPerCounter)
	for i := range counters {
		counters[i] = uint64(16 * i)
	}
	values := make([]float32, n)
	Normals(values, counters, 7)
	x := make([]float64, n)
	var bins [64]float64
	for i, v := range values {
		x[i] = float64(v)
		bins[int(distuv.UnitNormal.CDF(x[i])*float64(len(bins)))]++
	}
	if variance := stat.Variance(x, nil); math.Abs(variance-1) > 4*math.Sqrt(2./n) {
		t.Errorf("variance %g", variance)
	}
	even := slices.Repeat([]float64{n / float64(len(bins))}, len(bins))
	if chi2 := stat.ChiSquare(bins[:], even); chi2 > (distuv.ChiSquared{K: 63}).Quantile(0.9999) {
		t.Errorf("χ² of the histogram is %g with 63 degrees of freedom", chi2)
	}
	for _, lag := range []int{1, 2, 15, 16, 17, 32, 256} {
		if c := stat.Correlation(x[lag:], x[:n-lag], nil); math.Abs(c) > 4/math.Sqrt(n) {
			t.Errorf("correlation %g at lag %d", c, lag)
		}
	}
}

func BenchmarkForms(b *testing.B) {
	const n = 1024
	dst, x, grays := Floats(n), Floats(n+ShiftSlack), make([]byte, n)
	for i := range x {
		x[i] = float32(math.Sin(float64(i * i)))
	}
	random := &trial{random: rand.New(rand.NewPCG(1, 1))}
	table10, words := NewTable(random.staircase(2, 1024), 2), make([]byte, 2*n)
	table, counters, w := NewTable(random.staircase(1, 256), 1), make([]uint64, n/NormalsPerCounter), [6]float32{1, 2, 3, 4, 5, 6}
	defer func() { active = best() }()
	for _, kernel := range []struct {
		name string
		run  func()
	}{
		{"ShiftAdd", func() { ShiftAdd(dst, x, x, x, x, (*[4]float32)(w[:]), (*[4]float32)(w[:])) }},
		{"QuinticShift", func() { QuinticShift(dst, x, &w, x, x, x, x, (*[4]float32)(w[:]), (*[4]float32)(w[:])) }},
		{"Quintic", func() { Quintic(dst, x, &w) }},
		{"Normals", func() { Normals(dst, counters, 1) }},
		{"WrapLinear", func() { WrapLinear(grays, 1, x[:n], x, 1, 256) }},
		{"Table.Wrap", func() { table.Wrap(grays, x[:n], x, 1) }},
		{"Table.Wrap10", func() { table10.Wrap(words, x[:n], x, 1) }},
	} {
		for active = portable; active <= best(); active++ {
			b.Run(fmt.Sprint(kernel.name, "/", InstructionSet()), func(b *testing.B) {
				for b.Loop() {
					kernel.run()
				}
			})
		}
	}
}
