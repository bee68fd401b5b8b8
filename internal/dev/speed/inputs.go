//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"
)

// response is a panel with a long, flat start and a stroke of 2.3π.
func response(bits int) (gray []int, phaseRad []float64) {
	for g := range 1 << bits {
		x := float64(g) / float64(int(1)<<bits)
		gray, phaseRad = append(gray, g), append(phaseRad, 2.3*math.Pi*(0.1*x+0.9*x*x*x))
	}
	return gray, phaseRad
}

// writeInputs writes a LUT, a flatness map, and an empty bench file that keeps
// the user's own out of the figures.
func writeInputs(dir string) error {
	lut := []byte("gray,phase_rad\n")
	_, phases := response(8)
	for gray, phase := range phases {
		lut = fmt.Appendf(lut, "%d,%g\n", gray, phase)
	}
	bowl := image.NewGray(image.Rect(0, 0, 1920, 1200))
	for i := range bowl.Pix {
		x, y := i%1920-960, i/1920-600
		bowl.Pix[i] = byte((x*x + y*y) / 1000)
	}
	var flatness bytes.Buffer
	write := func(name string, data []byte) error { return os.WriteFile(filepath.Join(dir, name), data, 0o644) }
	if err := png.Encode(&flatness, bowl); err != nil {
		return err
	}
	return errors.Join(write("lut.csv", lut), write("flatness.png", flatness.Bytes()), write("bench.toml", []byte("version = 1\n")))
}
