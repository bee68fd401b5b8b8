package propagate

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/slmrun/slmrun/internal/file/number"
	"github.com/slmrun/slmrun/internal/physics/optics"
	"github.com/slmrun/slmrun/profiles"
)

// reportVersion is that of the JSON report's format.
const reportVersion = 1

// wanderKey names the one figure that has a theory alone. It is shown where it matters.
const wanderKey = "wander_scintillation_index"

// A figure is one row of a report. Its key and unit are those of the JSON.
type figure struct {
	key, title string
	isLength   bool
	optics.Estimate
	theory float64 // NaN where there is none
}

// figures returns the figures that apply to the beam and could be measured.
func (r *Result) figures() []figure {
	m, none := r.Measured, math.NaN()
	all := []figure{
		{"scintillation_index", "scintillation index", false, m.Scintillation, r.Theory.Scintillation},
		{wanderKey, "  wander adds to that", false, optics.Estimate{Value: none, Error: none}, r.Theory.WanderScintillation},
		{"coherence_radius_m", "coherence radius", true, m.CoherenceRadius, r.Theory.CoherenceRadius},
		{"wander_m", "beam wander, rms", true, m.Wander, r.Theory.Wander},
		{"long_term_width_m", "long-term width", true, m.LongTermWidth, none},
		{"short_term_width_m", "short-term width", true, m.ShortTermWidth, none},
		{"vacuum_width_m", "width in vacuum", true, optics.Estimate{Value: m.VacuumWidth, Error: none}, none},
		{"power", "power received", false, m.Power, none},
		{"overlap", "overlap with vacuum", false, m.Overlap, none},
	}
	return slices.DeleteFunc(all, func(f figure) bool {
		return !number.Known(f.Value) && !(f.key == wanderKey && f.theory > r.Theory.Scintillation/100)
	})
}

// String returns the figures as a table.
func (r *Result) String() string {
	var out strings.Builder
	m := r.Measured
	if r.SweepKey != "" {
		fmt.Fprintf(&out, "%s = %g\n", r.SweepKey, r.SweepValue)
	}
	if r.Transmit != "" {
		fmt.Fprintf(&out, "transmit %s\n", r.Transmit)
	}
	table := tabwriter.NewWriter(&out, 0, 0, 3, ' ', 0)
	row := func(cells ...string) { _, _ = io.WriteString(table, strings.Join(cells, "\t")+"\n") }
	row(fmt.Sprintf("frames %d to %d", r.First, r.Last), "measured", "weak theory")
	for _, f := range r.figures() {
		scale, unit := 1.0, ""
		if f.isLength {
			scale, unit = 1e3, " mm"
		}
		theory := ""
		if number.Known(f.theory) {
			theory = fmt.Sprintf("%.4g%s", scale*f.theory, unit)
		}
		measured := ""
		if number.Known(f.Value) {
			measured = withError(scale*f.Value, scale*f.Error) + unit
		}
		row(f.title, measured, theory)
	}
	for _, c := range r.Crosstalk {
		row("received as "+c.Receive, withError(c.Value, c.Error), fmt.Sprintf("%.4f in vacuum", c.Vacuum))
	}
	const neighbours, leastShown = 3, 0.001 // the picture and the JSON have the rest
	own := len(m.OAM) / 2
	for _, share := range m.OAM[own-neighbours : own+neighbours+1] {
		if share.Value >= leastShown {
			row(fmt.Sprintf("share of charge %d", share.Charge), withError(share.Value, share.Error), "")
		}
	}
	_ = table.Flush() // a Builder cannot fail
	return trailingSpace.ReplaceAllString(out.String(), "")
}

var trailingSpace = regexp.MustCompile(`(?m) +$`)

// withError rounds a value to the second figure of its error, or at the latest
// to the fifth decimal, where float32 fields end.
func withError(value, err float64) string {
	const mostDecimals = 5
	if !number.Known(err) {
		return fmt.Sprintf("%.*f", mostDecimals-1, value)
	}
	decimals := int(min(max(1-math.Floor(math.Log10(err)), 0), mostDecimals))
	return fmt.Sprintf("%.*f ± %.*f", decimals, value, decimals, err)
}

// An entry leaves out what is not known.
type entry struct {
	Charge  *int     `json:"charge,omitempty"`
	Receive string   `json:"receive,omitempty"`
	Value   *float64 `json:"value,omitempty"`
	Error   *float64 `json:"error,omitempty"`
	Theory  *float64 `json:"theory,omitempty"`
	Vacuum  *float64 `json:"vacuum,omitempty"`
}

// WriteJSON writes the results, with the settings that repeat them.
func WriteJSON(w io.Writer, settings *profiles.Settings, results []*Result) error {
	type result struct {
		First      int64            `json:"first_frame"`
		Last       int64            `json:"last_frame"`
		SweepValue *float64         `json:"sweep_value,omitempty"`
		Transmit   string           `json:"transmit,omitempty"`
		Pitch      float64          `json:"pixel_m"`
		Crosstalk  []entry          `json:"crosstalk,omitempty"`
		Figures    map[string]entry `json:"figures"`
		OAM        []entry          `json:"oam"`
	}
	report := struct {
		Version  int                `json:"version"`
		Results  []result           `json:"results"`
		Settings *profiles.Settings `json:"settings"`
	}{Version: reportVersion, Results: []result{}, Settings: settings}
	for _, r := range results {
		out := result{First: r.First, Last: r.Last, Transmit: r.Transmit, Pitch: r.Pitch, Figures: map[string]entry{}}
		if r.SweepKey != "" {
			out.SweepValue = number.Optional(r.SweepValue)
		}
		for _, f := range r.figures() {
			out.Figures[f.key] = entry{Value: number.Optional(f.Value), Error: number.Optional(f.Error), Theory: number.Optional(f.theory)}
		}
		for _, s := range r.Measured.OAM {
			out.OAM = append(out.OAM, entry{Charge: &s.Charge, Value: number.Optional(s.Value), Error: number.Optional(s.Error)})
		}
		for _, c := range r.Crosstalk {
			out.Crosstalk = append(out.Crosstalk, entry{Receive: c.Receive, Value: number.Optional(c.Value), Error: number.Optional(c.Error), Vacuum: number.Optional(c.Vacuum)})
		}
		report.Results = append(report.Results, out)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}
