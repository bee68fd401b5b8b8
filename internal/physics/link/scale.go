package link

// A Table is the optical table on which a path is emulated.
type Table struct {
	Wavelength float64 // of the lab's laser, m
	Pitch      float64 // of the panel, m
}

// Scale returns how many metres on the table stand for one metre across the
// link and along it, when a panel pixel stands for pixel metres. It keeps the
// Fresnel number, size²/(λ·distance), and with it the field in pixels.
func (t Table) Scale(wavelength, pixel float64) (across, along float64) {
	across = t.Pitch / pixel
	return across, across * across * wavelength / t.Wavelength
}
