// Package validate holds generated screens to theory: those of any profile, and
// those of the paper's comparison of methods.
package validate

import (
	"cmp"
	"encoding/json"
	"io"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/profiles"
)

const (
	reportVersion = 1
	// tolerance is the share by which a statistic may be off, beyond sampling error.
	tolerance = 0.003
	// falseAlarm bounds the chance that right screens fail a whole report.
	falseAlarm = 0.001
)

// Comparison is one statistic beside theory, in rad² unless it is a ratio.
type Comparison struct {
	// These say what was measured, as far as they apply.
	Lag        []int     `json:"lag_px,omitempty"`
	Separation float64   `json:"separation_m,omitempty"`
	Modes      []int     `json:"modes,omitempty"`
	Order      int       `json:"radial_order,omitempty"`
	Steps      int64     `json:"steps,omitempty"`
	Time       float64   `json:"time_s,omitempty"`
	Layer      int       `json:"layer,omitempty"`
	Band       []float64 `json:"band_hz,omitempty"`

	Measured float64 `json:"measured"`
	// Error is one standard error.
	Error float64 `json:"error"`
	// Theory is for the continuous medium. Expected adds what is known and
	// intended: pixels, interpolation and removed modes.
	Theory   float64 `json:"theory"`
	Expected float64 `json:"expected"`
	// Allowance is how far Measured may be from Expected beyond sampling error.
	Allowance float64 `json:"allowance"`
	// Limit, unless it is 0, takes the place of the result's, since the samples are not screens.
	Limit float64 `json:"limit,omitempty"`
	Pass  bool    `json:"pass"`

	// floor is the part of Allowance that is due to arithmetic, not to tolerance.
	floor float64
	// excess gathers each sample less its own expectation.
	excess stats.Mean
}

// expect sets the theory, and the error below which arithmetic cannot tell.
func (c *Comparison) expect(theory, expected, floor float64) *Comparison {
	c.Theory, c.Expected, c.floor = theory, expected, floor
	c.Allowance = tolerance*math.Abs(expected) + floor
	return c
}

// add takes a sample whose expectation is Expected.
func (c *Comparison) add(sample float64) { c.excess.Add(sample - c.Expected) }

// settle turns the samples into Measured and Error.
func (c *Comparison) settle() {
	c.Measured, c.Error = c.excess.Estimate()
	c.Measured += c.Expected
}

// vanishes reports whether nothing is expected, so that a ratio would mean nothing.
func (c *Comparison) vanishes() bool { return math.Abs(c.Expected) <= 10*c.floor }

// deviation returns how far the measurement is off, and its error, in per cent.
func (c *Comparison) deviation() (percent, standardError float64) {
	if c.vanishes() {
		return math.NaN(), math.NaN()
	}
	return 100 * (c.Measured/c.Expected - 1), 100 * c.Error / math.Abs(c.Expected)
}

// strain is how far the measurement is off, as a share of what would fail it.
func (c *Comparison) strain(limit float64) float64 {
	return math.Abs(c.Measured-c.Expected) / (c.Allowance + cmp.Or(c.Limit, limit)*c.Error)
}

// judge gives each comparison its verdict, and reports whether all pass.
func judge(comparisons []*Comparison, limit float64) bool {
	for _, c := range comparisons {
		c.Pass = c.strain(limit) <= 1
	}
	return failures(comparisons) == 0
}

func failures(comparisons []*Comparison) (count int) {
	for _, c := range comparisons {
		if !c.Pass {
			count++
		}
	}
	return count
}

// Checks are the comparisons of one kind of turbulence.
type Checks struct {
	Structure []*Comparison `json:"structure"`
	TiltFree  []*Comparison `json:"tilt_free_structure"`
	// Exact has what follows from the generator's own filters, with no sampling.
	Exact       []*Comparison `json:"exact_structure,omitempty"`
	Variances   []*Comparison `json:"zernike_variances,omitempty"`
	Orders      []*Comparison `json:"zernike_orders,omitempty"`
	Covariances []*Comparison `json:"zernike_covariances,omitempty"`
	// Removed has the summed variance of the removed modes.
	Removed  []*Comparison `json:"removed_modes,omitempty"`
	Temporal []*Comparison `json:"temporal_structure,omitempty"`
	// Following is Temporal without the low modes, for a viewer who moves with one layer's wind.
	Following []*Comparison `json:"following_the_wind,omitempty"`
	// Spectra has the low modes' power in octaves of frequency, from one long run.
	Spectra []*Comparison `json:"mode_spectra,omitempty"`
	// Lines is 1 if those spectra are continuous, and up to 2 if they consist of lines.
	Lines []*Comparison `json:"spectral_lines,omitempty"`
	// Strength is the fitted multiple of the spectrum.
	Strength *Comparison `json:"strength,omitempty"`
}

type check struct {
	name        string
	comparisons []*Comparison
}

// named returns the checks that have comparisons.
func (c *Checks) named() []check {
	all := []check{
		{"structure function", c.Structure}, {"tilt-free structure function", c.TiltFree},
		{"exact structure function", c.Exact}, {"Zernike variances", c.Variances},
		{"Zernike radial orders", c.Orders}, {"Zernike covariances", c.Covariances}, {"removed modes", c.Removed},
		{"temporal structure function", c.Temporal}, {"following the wind", c.Following},
		{"spectra of the modes", c.Spectra}, {"spectral lines", c.Lines},
	}
	if c.Strength != nil {
		all = append(all, check{"strength", []*Comparison{c.Strength}})
	}
	return slices.DeleteFunc(all, func(c check) bool { return len(c.comparisons) == 0 })
}

func (c *Checks) all() (all []*Comparison) {
	for _, check := range c.named() {
		all = append(all, check.comparisons...)
	}
	return all
}

// Result is what was found for one plane at one frame's settings.
type Result struct {
	Subject
	Screens int `json:"screens"`
	// Limit is the number of standard errors that counts as sampling error.
	Limit float64 `json:"limit"`
	Pass  bool    `json:"pass"`
	// FittedR0 and its standard error are in m. A table has none, nor have flat screens.
	FittedR0      float64 `json:"fitted_r0_m,omitempty"`
	FittedR0Error float64 `json:"fitted_r0_error_m,omitempty"`
	Checks
}

// verdict opens both kinds of report.
type verdict struct {
	Version    int     `json:"version"`
	Kind       string  `json:"kind"`
	Pass       bool    `json:"pass"`
	Tolerance  float64 `json:"tolerance"`
	FalseAlarm float64 `json:"false_alarm"`
}

func newVerdict(kind string) verdict {
	return verdict{reportVersion, kind, true, tolerance, falseAlarm}
}

// Passed reports whether the screens agree with theory.
func (v verdict) Passed() bool { return v.Pass }

// Report is the validation of a profile.
type Report struct {
	verdict
	Results []*Result `json:"results"`
	// Settings repeat it.
	Settings *profiles.Settings `json:"settings"`
}

// WriteJSON writes the whole report.
func (r *Report) WriteJSON(w io.Writer) error { return writeJSON(w, r) }

func writeJSON[T Report | PaperReport](w io.Writer, report *T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(report)
}
