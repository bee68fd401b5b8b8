//go:build linux

package main

import (
	"fmt"
	"image"
	"math/rand/v2"
	"time"

	"github.com/slmrun/slmrun/wrap"
)

const width, height = 1920, 1080

// stored is a phase that is already in memory.
type stored []float32

func (s stored) Row(dst []float32, x, y int) { copy(dst, s[y*width+x:]) }

func randomPhase(n int) stored {
	phase := make(stored, n)
	for i := range phase {
		phase[i] = 60*rand.Float32() - 30
	}
	return phase
}

func timeInner(name string) error {
	frame, err := innerLoop(name)
	if err != nil {
		return err
	}
	const frames = 2000
	frame()
	began := time.Now()
	for range frames {
		frame()
	}
	fmt.Printf("rate %.1f frames/s\n", frames/time.Since(began).Seconds())
	return nil
}

func innerLoop(name string) (frame func(), err error) {
	var lut *wrap.LUT
	switch name {
	case "copy":
		from, to := randomPhase(1024*1024), make(stored, 1024*1024)
		return func() { copy(to, from) }, nil
	case "linear":
		lut, err = wrap.Linear(8, 218)
	case "lut8", "lut10":
		bits := map[string]int{"lut8": 8, "lut10": 10}[name]
		gray, phase := response(bits)
		lut, err = wrap.NewLUT(bits, gray, phase)
	default:
		err = fmt.Errorf("no loop %q", name)
	}
	if err != nil {
		return nil, err
	}
	hologram, err := wrap.NewHologram(wrap.Config{Width: width, Height: height, LUT: lut, Aperture: image.Rect(0, 0, height, height), FullCoverage: true})
	dst, source := wrap.NewFrame(width, height, lut.Bits()), wrap.Source(randomPhase(width*height))
	return func() { hologram.Render(dst, source) }, err
}
