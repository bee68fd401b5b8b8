package analyze

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/slmrun/slmrun/internal/file/number"
)

const reportVersion = 1

// A Number is NaN where it is not known, which JSON gives as null.
type Number = number.Rounded

var unknown = Number(math.NaN())

// A Figure is what the images gave, with its standard error, beside what theory expects.
type Figure struct {
	Measured Number `json:"measured"`
	Error    Number `json:"error"`
	Expected Number `json:"expected"`
}

var noFigure = Figure{unknown, unknown, unknown}

// withdraw takes back a measurement that a flaw of the images has made wrong.
func withdraw(figures ...*Figure) {
	for _, f := range figures {
		f.Measured, f.Error = unknown, unknown
	}
}

// String gives the digits that the error leaves, as in "9.9 ± 0.2 (10.0)".
func (f Figure) String() string {
	text, decimals := "-", 2-int(math.Floor(math.Log10(float64(f.Expected)+1e-9)))
	if f.Measured.Known() {
		// An error that begins with a 1 or a 2 gets a second digit.
		decimals = -int(math.Floor(math.Log10(float64(f.Error)/3 + 1e-9)))
		text = fmt.Sprintf("%.*f ± %.*f", max(decimals, 0), f.Measured, max(decimals, 0), f.Error)
	}
	if f.Expected.Known() {
		text += fmt.Sprintf(" (%.*f)", max(decimals, 0), f.Expected)
	}
	return text
}

// A Point is one value of a sweep, or the whole of a run without one. A live change
// of the settings begins another.
type Point struct {
	// Index counts the sweep's values from 0, and Value is that of Report.SweepKey, in SI.
	Index      int    `json:"point"`
	Value      Number `json:"value"`
	FirstFrame int64  `json:"first_frame"`
	// Images counts those with turbulence, and Flats those that they are held against.
	Images int `json:"images"`
	Flats  int `json:"flats"`
	// Independent is how many independent screens would measure D/r0 as well.
	Independent Number `json:"independent_screens"`

	DOverR0 Figure `json:"d_over_r0"`
	// ShortDOverR0 comes from the single exposures, without their tilt.
	ShortDOverR0 Figure `json:"d_over_r0_short_exposure"`
	Strehl       Figure `json:"strehl"`
	// Wander is in λ/D.
	Wander        Figure `json:"wander"`
	Scintillation Figure `json:"scintillation"`

	// Crosstalk takes the place of those figures where modes were received.
	*Crosstalk

	// Resolution is the camera's pixels to λ/D, and ScaleFrom says how that is known.
	Resolution Number `json:"px_per_lambda_over_d"`
	ScaleFrom  string `json:"scale_from,omitempty"`
	// Captured is the share of the light that was looked at.
	Captured Number `json:"captured"`

	// Agrees is nil where the light could not be held against the settings.
	Agrees   *bool    `json:"agrees"`
	Messages []string `json:"messages"`
}

func (p *Point) sayf(format string, args ...any) {
	p.Messages = append(p.Messages, fmt.Sprintf(format, args...))
}

// judge records a comparison with the settings. One that fails outweighs any others.
func (p *Point) judge(agrees bool) { p.Agrees = new(agrees && (p.Agrees == nil || *p.Agrees)) }

// withholdAgreement leaves a disagreement standing, and no other verdict.
func (p *Point) withholdAgreement() {
	if p.Agrees != nil && *p.Agrees {
		p.Agrees = nil
	}
}

func (p *Point) figures() []*Figure {
	return []*Figure{&p.DOverR0, &p.ShortDOverR0, &p.Strehl, &p.Wander, &p.Scintillation}
}

// figureNames are the keys of figures, in their order.
var figureNames = []string{"d_over_r0", "d_over_r0_short_exposure", "strehl", "wander", "scintillation"}

// A Report is the contents of report.json.
type Report struct {
	Version  int       `json:"version"`
	Run      string    `json:"run"`
	SweepKey string    `json:"sweep_key,omitempty"`
	Points   []*Point  `json:"points"`
	Matching *Matching `json:"matching"`
	// Messages holds those of the matching, and then those of all points, each once, with the points that it is about.
	Messages []string `json:"messages"`
}

// Disagrees reports whether the light of any point is not what its settings say.
func (r *Report) Disagrees() bool {
	return slices.ContainsFunc(r.Points, func(p *Point) bool { return p.Agrees != nil && !*p.Agrees })
}

// Measured reports whether the strength of any point could be measured.
func (r *Report) Measured() bool {
	return slices.ContainsFunc(r.Points, func(p *Point) bool { return p.Crosstalk != nil || p.DOverR0.Measured.Known() })
}

// gatherMessages adds those of the points to Messages.
func (r *Report) gatherMessages() {
	r.Messages = append([]string{}, r.Messages...)
	var texts []string
	about := map[string][]string{}
	for _, p := range r.Points {
		for _, text := range p.Messages {
			if about[text] == nil {
				texts = append(texts, text)
			}
			about[text] = append(about[text], r.nameOf(p))
		}
	}
	for _, text := range texts {
		if len(about[text]) < len(r.Points) {
			text = fmt.Sprintf("point %s: %s", strings.Join(about[text], ", "), text)
		}
		r.Messages = append(r.Messages, text)
	}
}

// nameOf is a point's index, with its first frame if live changes have divided it.
func (r *Report) nameOf(p *Point) string {
	if slices.ContainsFunc(r.Points, func(other *Point) bool { return other != p && other.Index == p.Index }) {
		return fmt.Sprintf("%d-from-%d", p.Index, p.FirstFrame)
	}
	return strconv.Itoa(p.Index)
}

// WriteText writes the table for the operator, and a line on the matching.
func (r *Report) WriteText(w io.Writer) error {
	if err := r.writeTable(w); err != nil {
		return err
	}
	_, err := fmt.Fprintln(w, r.Matching)
	return err
}

func (r *Report) writeTable(w io.Writer) error {
	if slices.ContainsFunc(r.Points, func(p *Point) bool { return p.Crosstalk != nil }) {
		var err error
		for _, p := range r.Points {
			if p.Crosstalk != nil && err == nil {
				err = p.writeText(w, r.nameOf(p))
			}
		}
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "point\timages\tD/r0 (set)\tby short exposures\tStrehl (theory)\twander, λ/D\tscintillation")
	for _, p := range r.Points {
		short := p.ShortDOverR0
		short.Expected = unknown
		fmt.Fprintf(table, "%s\t%d\t%v\t%v\t%v\t%v\t%v\n", r.nameOf(p), p.Images, p.DOverR0, short, p.Strehl, p.Wander, p.Scintillation)
	}
	return table.Flush()
}

func (r *Report) writeJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}

// writePoints writes a row for each point.
func (r *Report) writePoints(w io.Writer) error {
	var text strings.Builder
	text.WriteString("point,value,first_frame,images")
	for _, name := range figureNames {
		fmt.Fprintf(&text, ",%s,%[1]s_error,%[1]s_expected", name)
	}
	for _, p := range r.Points {
		fmt.Fprintf(&text, "\n%d,%s,%d,%d", p.Index, p.Value.Cell(), p.FirstFrame, p.Images)
		for _, f := range p.figures() {
			fmt.Fprintf(&text, ",%s,%s,%s", f.Measured.Cell(), f.Error.Cell(), f.Expected.Cell())
		}
	}
	_, err := fmt.Fprintln(w, text.String())
	return err
}
