package inspect

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/profiles"
)

const reportVersion = 1

// A Report is what a run folder holds, and what is wrong with it.
type Report struct {
	Version int      `json:"version"`
	Run     string   `json:"run"`
	Damaged bool     `json:"damaged"`
	Damage  []Damage `json:"damage"`
	// Checked says which checks passed. Notes say which could not be made, and what else is unusual.
	Checked []string `json:"checked,omitempty"`
	Notes   []string `json:"notes,omitempty"`

	Description  string               `json:"description,omitempty"`
	Sessions     []record.Session     `json:"sessions,omitempty"`
	Seed         string               `json:"seed,omitempty"` // which a JSON number cannot hold
	Display      string               `json:"display,omitempty"`
	Turbulence   string               `json:"turbulence,omitempty"`
	Sweep        *Sweep               `json:"sweep,omitempty"`
	Changes      int                  `json:"changes"`
	Inputs       []Input              `json:"inputs,omitempty"`
	Calibrations []record.Calibration `json:"calibrations,omitempty"`
	Camera       *record.Camera       `json:"camera,omitempty"`
	Log          Log                  `json:"frames"`
	Images       *Images              `json:"images,omitempty"`
	Methods      string               `json:"methods,omitempty"`
}

// Damage is one fault of a file, or one kind of fault of some frames.
type Damage struct {
	File    string  `json:"file"`
	Message string  `json:"message"`
	Kind    string  `json:"kind,omitempty"`
	Frames  []int64 `json:"frames,omitempty"`
}

// A Sweep has values in SI, and the confirmed frames of each.
type Sweep struct {
	Key    string   `json:"key"`
	Values []number `json:"values"`
	Frames []int64  `json:"frames"`
}

// A number may be infinite, which JSON then spells as the settings do.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 1) {
		return []byte(`"inf"`), nil
	}
	return json.Marshal(float64(n))
}

// An Input is a file that a setting names. Remarks are its own, on its date and quality.
type Input struct {
	Key     string   `json:"key"`
	File    string   `json:"file"`
	Remarks []string `json:"remarks,omitempty"`
}

func (i Input) is(other Input) bool { return i.Key == other.Key && i.File == other.File }

// Log sums up frames.csv.
type Log struct {
	Began     time.Time `json:"began,omitzero"`
	Ended     time.Time `json:"ended,omitzero"`
	Confirmed int64     `json:"confirmed"`
	First     int64     `json:"first"`
	Last      int64     `json:"last"`
	// Planned is 0 for a run without an end.
	Planned  int64 `json:"planned"`
	Complete bool  `json:"complete"`
	Late     int64 `json:"late"`
	// Screens counts different ones, and Flats frames.
	Screens int64 `json:"screens"`
	Flats   int64 `json:"flats"`
	// Repeated counts those of the Unconfirmed triggers whose frame has the next row too.
	Unconfirmed int64 `json:"unconfirmed"`
	Repeated    int64 `json:"repeated"`
	// Remade counts the rows whose frames were made again.
	Remade int64 `json:"remade"`

	ofPoints []int64
}

// Images sums up the camera's images, or their figures. The other counts are of the Sound ones.
type Images struct {
	Kept   string `json:"kept"`
	Width  int    `json:"width,omitzero"`
	Height int    `json:"height,omitzero"`
	Sound  int64  `json:"sound"`
	// Verified are those that have a checksum.
	Verified int64                  `json:"verified"`
	Retaken  int64                  `json:"retaken"`
	Proofs   map[record.Proof]int64 `json:"proofs"`
}

// Verdict returns an error if the folder is damaged.
func (r *Report) Verdict() error {
	switch {
	case !r.Damaged:
		return nil
	case !slices.ContainsFunc(r.Damage, func(d Damage) bool { return d.File != record.ImageFolder || d.Frames == nil }):
		return fmt.Errorf("%s is damaged; restore the images, or take them again by slmrun --resume %[1]s", r.Run)
	}
	return fmt.Errorf("%s is damaged", r.Run)
}

// String returns the report for people.
func (r *Report) String() string {
	var page strings.Builder
	section := func(title string, lines ...string) {
		for _, line := range lines {
			if line != "" {
				fmt.Fprintf(&page, "%-12s %s\n", title, strings.ReplaceAll(line, "\n", "; "))
				title = ""
			}
		}
	}
	section("run", r.Run, r.Description)
	if log := r.Log; !log.Began.IsZero() {
		section("shown", fmt.Sprintf("%s to %s, on the display %q", log.Began.Format(timeLayout), log.Ended.Format(timeLayout), r.Display))
	}
	section("by", r.sessionLines()...)
	if r.Turbulence != "" {
		section("turbulence", r.Turbulence+"; seed "+r.Seed)
	}
	if r.Sweep != nil {
		section("swept", r.Sweep.String())
	}
	if r.Changes > 0 {
		section("changed", count(int64(r.Changes), "time")+" during the run; see [[changes]] in "+record.SettingsName)
	}
	section("calibration", r.calibrationLines()...)
	section("inputs", mapped(r.Inputs, func(i Input) string {
		return strings.Join(append([]string{i.Key + " = " + i.File}, i.Remarks...), "; ")
	})...)
	section("frames", r.Log.String())
	if r.Camera != nil {
		section("camera", r.Camera.Name)
	}
	if r.Images != nil {
		section(r.Images.Kept, r.Images.String())
	}
	section("checked", r.Checked...)
	section("note", r.Notes...)
	section("DAMAGED", mapped(r.Damage, func(d Damage) string { return d.Message })...)
	if !r.Damaged {
		section("verdict", "no damage found")
	}
	return page.String()
}

const timeLayout = time.DateTime + " -07:00"

func (r *Report) sessionLines() (lines []string) {
	for _, s := range r.Sessions {
		line := fmt.Sprintf("slmrun %s at %s, from frame %d", s.Version, s.Began.Format(timeLayout), s.Next)
		if s.Retakes > 0 {
			line += ", after " + count(int64(s.Retakes), "image") + " to take again"
		}
		if s.Command != nil {
			line += ": " + strings.Join(mapped(s.Command, quoted), " ")
		}
		if lines = append(lines, line); s.Repeats > 0 {
			lines = append(lines, "  images taken again because their tag did not prove them: "+fmt.Sprint(s.Repeats))
		}
		if s.Fault != "" {
			lines = append(lines, "  stopped: "+s.Fault)
		}
	}
	return lines
}

func quoted(arg string) string {
	if arg == "" || strings.ContainsAny(arg, " \t\n\"'()[]{}<>|&;*$") {
		return strconv.Quote(arg)
	}
	return arg
}

func (r *Report) calibrationLines() (lines []string) {
	for _, c := range r.Calibrations {
		lines = append(lines, c.Folder+", of "+c.Date.Format(timeLayout))
		for _, step := range c.Steps {
			lines = append(lines, mapped(step.Report, func(line string) string { return "  " + step.Step + ": " + line })...)
		}
	}
	if lines == nil && r.Sessions != nil {
		return []string{`no record of "slmrun calibrate" was found for these settings`}
	}
	return lines
}

func (s *Sweep) String() string {
	line := s.Key + " = " + spellValues(s.Key, s.Values)
	if slices.Min(s.Frames) == slices.Max(s.Frames) {
		return fmt.Sprintf("%s, with %s each", line, count(s.Frames[0], "frame"))
	}
	return fmt.Sprintf("%s, with %s frames", line, list(mapped(s.Frames, func(n int64) string { return fmt.Sprint(n) })))
}

// spellValues gives the values of a setting their unit.
func spellValues(key string, values []number) string {
	var unit string
	if i := slices.IndexFunc(profiles.Keys(), func(k profiles.Key) bool { return k.Name == key }); i >= 0 {
		unit = profiles.Keys()[i].Unit
	}
	return list(mapped(values, func(value number) string {
		if unit == "m" {
			return link.FormatLength(float64(value))
		}
		return strings.TrimSpace(figures(float64(value)) + " " + unit)
	}))
}

func (l Log) String() string {
	if l.Confirmed+l.Unconfirmed == 0 {
		return "none"
	}
	line := fmt.Sprintf("%d confirmed", l.Confirmed)
	if l.Confirmed > 0 {
		line += fmt.Sprintf(", %d to %d", l.First, l.Last)
	}
	if l.Complete {
		line += "; complete"
	} else if l.Planned > 0 {
		line += fmt.Sprintf("; unfinished, of %d", l.Planned)
	}
	line += fmt.Sprintf("; %d late", l.Late)
	if l.Unconfirmed > 0 {
		line += fmt.Sprintf("; %s, %d of them repeated", count(l.Unconfirmed, "unconfirmed trigger"), l.Repeated)
	}
	return line
}

func (im *Images) String() string {
	line := fmt.Sprint(im.Sound, " sound")
	if im.Width > 0 {
		line += fmt.Sprintf(", of %d×%d px", im.Width, im.Height)
	}
	if im.Retaken > 0 {
		line += fmt.Sprintf("; %d taken again later", im.Retaken)
	}
	var proofs []string
	unknown := im.Sound
	for _, proof := range record.Proofs {
		if n := im.Proofs[proof]; n > 0 {
			proofs = append(proofs, fmt.Sprintf("%d by %s", n, proof))
			unknown -= n
		}
	}
	if proofs != nil && unknown > 0 {
		proofs = append(proofs, fmt.Sprintf("%d with no record of how", unknown))
	}
	if proofs != nil {
		line += "; paired with their frames: " + list(proofs)
	}
	return line
}

func mapped[T any](items []T, spell func(T) string) (words []string) {
	for _, item := range items {
		words = append(words, spell(item))
	}
	return words
}

// list joins words as a sentence does, and leaves out the middle of many.
func list(words []string) string {
	const most = 12
	last := len(words) - 1
	switch {
	case last < 1:
		return strings.Join(words, "")
	case last >= most:
		return fmt.Sprintf("%s, …, %s (%d in all)", strings.Join(words[:3], ", "), words[last], len(words))
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}

func count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func figures(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
	return strconv.FormatFloat(rounded, 'g', -1, 64)
}
