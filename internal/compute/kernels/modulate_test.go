package kernels

func (t *trial) words(n int) []uint16 {
	words := make([]uint16, t.skip+n)
	for i := range words {
		words[i] = uint16(t.random.Uint32())
	}
	return words[t.skip:]
}

// Modulate joins the kernels whose forms are compared bit for bit.
func init() {
	for name, on := range map[string]float32{"Modulate": 0, "Modulate, binary": -0.3} {
		uses[name] = func(t *trial, n int) {
			// Some amplitudes pass 1, as rounding can make the greatest do.
			m := Modulation{Scale: 1.2 / (1 << 32), Top: 0.5, Depth: [6]float32{0.5, -0.07, 0.03, -0.2, 0.1, -0.01}, Wave: [4]float32(t.row(4)), On: on}
			Modulate(t.row(n), t.words(n), t.words(n), t.words(n), t.words(n), t.grays(2*n), &m)
		}
	}
}
