//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/slmrun/slmrun/wrap"
)

const width, height, innerFrames = 1920, 1080, 2000

func randomPhase(n int) []float32 {
	phase := make([]float32, n)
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
	frame()
	began := time.Now()
	for range innerFrames {
		frame()
	}
	fmt.Printf("rate %.1f frames/s\n", innerFrames/time.Since(began).Seconds())
	return nil
}

func innerLoop(name string) (frame func(), err error) {
	var lut *wrap.LUT
	switch name {
	case "copy":
		from, to := randomPhase(1024*1024), make([]float32, 1024*1024)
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
	dst, phase := wrap.NewFrame(width, height, lut.Bits()), randomPhase(width*height)
	return func() { lut.Wrap(dst, phase) }, nil
}
