package zernike

// Dual returns the coefficients of the screen whose product with any other,
// summed over the disc, is what Fit finds in that one at index j. They must not
// be altered.
func (f *Fitter) Dual(j int) []float64 { return f.inverse.RawRowView(j) }
