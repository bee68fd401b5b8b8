package inspect

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A paragraph tells a paper's readers what a run did. It counts what the log has, and not what
// was planned. It leaves out a setting that had no effect, and gives a swept one only as that.
type paragraph struct {
	*inspection
	// s is in force at the first frame, and planes has the same for each plane.
	s         *profiles.Settings
	planes    []*profiles.Settings
	sentences []string
}

func (in *inspection) methods() string {
	p := &paragraph{inspection: in, s: in.scene.SettingsAt(in.Log.First, 0)}
	for i := range in.scene.Planes {
		p.planes = append(p.planes, in.scene.SettingsAt(in.Log.First, i+1))
	}
	p.panel()
	if p.hasTurbulence() {
		p.screens()
		p.strength()
		p.flow()
	}
	p.hologram()
	p.calibration()
	p.acquisition()
	p.camera()
	return strings.Join(p.sentences, " ")
}

// say makes a sentence of those of its parts that are not empty.
func (p *paragraph) say(parts ...string) {
	p.sentences = append(p.sentences, strings.Join(parts, "")+".")
}

func when(condition bool, format string, args ...any) string {
	if !condition {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

func listOf(words ...string) string {
	return list(slices.DeleteFunc(words, func(word string) bool { return word == "" }))
}

// fixed reports that none of the keys was swept.
func (p *paragraph) fixed(keys ...string) bool {
	return !slices.Contains(keys, p.settings.Acquisition.SweepKey)
}

func (p *paragraph) hasTurbulence() bool {
	switchesOn := func(c profiles.Change) bool {
		return c.Frame <= p.Log.Last && c.Overrides["turbulence.enabled"] == true
	}
	return p.Log.Screens > 0 && (!p.s.Path.Cn2.Vacuum || !p.fixed("path.cn2")) && (p.s.Turbulence.Enabled || slices.ContainsFunc(p.settings.Changes, switchesOn))
}

func (p *paragraph) panel() {
	var versions []string
	for _, session := range p.Sessions {
		if !slices.Contains(versions, session.Version) {
			versions = append(versions, session.Version)
		}
	}
	if len(p.Sessions) > 0 && p.Sessions[0].Next > p.Log.First {
		versions = slices.Insert(versions, 0, "of an earlier version")
	}
	panels := mapped(p.scene.Panels, func(panel scene.Panel) string {
		slm := panel.Settings.SLM
		model := ""
		if i := slices.IndexFunc(profiles.Models(), func(m profiles.Model) bool { return m.Name == slm.Model }); i >= 0 {
			model = profiles.Models()[i].Title + ", "
		}
		return fmt.Sprintf("%s%d×%d pixels%s, %d bits", model, panel.Width, panel.Height, when(slm.Pitch > 0, " of %s", link.FormatLength(slm.Pitch)), panel.Bits)
	})
	device := "a spatial light modulator"
	if len(panels) > 1 {
		device = count(int64(len(panels)), "spatial light modulator")
	}
	verb, isLit := "shown on", true
	switch p.settings.Run.Display {
	case "virtual":
		verb = "shown on a simulation of"
	case "none", "window":
		verb, isLit = "computed for, but not shown on,", false
	}
	what := map[bool]string{true: "Turbulent phase screens", false: "Holograms without turbulence"}[p.hasTurbulence()]
	p.say(what, " were made with slmrun", when(versions != nil, " %s", list(versions)), when(p.hasTurbulence() && p.s.Screens.Method != "file", " (seed %s)", p.Seed),
		" and ", verb, " ", device, " (", strings.Join(slices.Compact(panels), "; "), ")", when(isLit && p.s.SLM.Wavelength > 0, ", lit at %s", link.FormatLength(p.s.SLM.Wavelength)))
}

func (p *paragraph) screens() {
	t, c := p.s.Turbulence, p.s.Screens
	if c.Method == "file" {
		files := mapped(p.planes, func(s *profiles.Settings) string {
			return filepath.Base(s.Screens.File) + when(s.Screens.FileSHA256 != "", " (SHA-256 %.12s…)", s.Screens.FileSHA256)
		})
		p.say("The screens were read from ", list(files), when(c.FileR0 > 0 && p.fixed("screens.file_r0"), ", and scaled from their r0 of %s", link.FormatLength(c.FileR0)))
		return
	}
	isPowerLaw := t.Spectrum != "oceanic" && t.Spectrum != "table"
	hasOuter := isPowerLaw && (!math.IsInf(t.OuterScale, 1) || !p.fixed("turbulence.outer_scale"))
	hasInner := t.Spectrum != "table" && (t.InnerScale > 0 || !p.fixed("turbulence.inner_scale"))
	isOdd := isPowerLaw && (math.Abs(t.Alpha-5.0/3) > 1e-3 || !p.fixed("turbulence.alpha"))
	spectrum := "a Kolmogorov"
	switch {
	case !isPowerLaw:
		spectrum = map[string]string{"oceanic": "an oceanic", "table": "a tabulated"}[t.Spectrum]
	case isOdd:
		spectrum = "a non-Kolmogorov"
	case hasInner:
		spectrum = "a Tatarskii"
	case hasOuter:
		spectrum = "a von Kármán"
	}
	details := listOf(
		when(isOdd && p.fixed("turbulence.alpha"), "a structure-function exponent of %s", figures(t.Alpha)),
		when(hasOuter && p.fixed("turbulence.outer_scale"), "an outer scale of %s", link.FormatLength(t.OuterScale)),
		when(hasInner && p.fixed("turbulence.inner_scale"), "an inner scale of %s", link.FormatLength(t.InnerScale)),
		when(t.Spectrum == "oceanic" && p.fixed("turbulence.omega"), "a temperature-to-salinity ratio of %s", figures(t.Omega)))
	const paper = "Bachmann et al., Accurate Zernike-Corrected Phase Screens for Arbitrary Power Spectra"
	modes := when(p.fixed("screens.modes"), " up to Noll index %d", c.Modes)
	method := map[string]string{
		"hybrid":         "by splitting the spectrum between Zernike modes and Fourier screens (after " + paper + ")",
		"hybrid_replace": "as Fourier screens whose Zernike modes" + modes + " were replaced (" + paper + ")",
		"hybrid_kl":      "as Fourier screens whose Karhunen-Loève modes" + modes + " were replaced (after " + paper + ")",
		"zernike":        "from Zernike modes" + modes,
		"fourier":        "by the Fourier method" + when(c.Subharmonics > 0 && p.fixed("screens.subharmonics"), " with %s of subharmonics", count(int64(c.Subharmonics), "level")),
	}[c.Method]
	p.say("They had ", spectrum, " spectrum", when(details != "", " with %s", details), ", and were drawn ", method)
	if c.RemoveModes > 1 && p.fixed("screens.remove_modes") {
		p.say(fmt.Sprintf("Zernike modes up to Noll index %d were removed, as by ideal adaptive optics", c.RemoveModes))
	}
}

func (p *paragraph) strength() {
	t, path, key := p.s.Turbulence, p.s.Path, p.settings.Acquisition.SweepKey
	isFixed := !strings.HasPrefix(key, "path.") && p.fixed("turbulence.r0", "turbulence.d_over_r0", "turbulence.strehl", "turbulence.w0_over_r0", "turbulence.seeing")
	c, _ := p.scene.Conditions(p.Log.First)
	if c.Effective && strings.HasPrefix(key, "turbulence.") {
		isFixed = false
	}
	wavelength := cmp.Or(t.Wavelength, path.Wavelength)
	strength := ""
	if isFixed && c.R0 > 0 && !math.IsInf(c.R0, 1) {
		strength = fmt.Sprintf(", with %s Fried parameter of r0 = %s%s%s", map[bool]string{true: "an effective", false: "a"}[c.Effective], link.FormatLength(c.R0),
			when(wavelength > 0, " at %s", link.FormatLength(wavelength)), when(p.fixed("turbulence.diameter"), " (D/r0 = %s)", figures(t.Diameter/c.R0)))
	}
	p.say(fmt.Sprintf("A circle of %d pixels stood for ", p.scene.Planes[0].Pixels),
		cmp.Or(when(p.fixed("turbulence.diameter"), "an aperture of D = %s", link.FormatLength(t.Diameter)), "the aperture"), strength)
	if route, err := p.scene.Route(p.Log.First); err == nil && (route.Link != nil || len(p.planes) > 1) {
		profile := cmp.Or(when(path.Cn2.HufnagelValley, "a Hufnagel-Valley profile (A = %s m^(−2/3), v = %s m/s)", figures(path.GroundCn2), figures(path.HighWind)),
			when(path.Cn2.Table != "", "the Cn² of %s", filepath.Base(path.Cn2.Table)), when(path.Cn2.Constant > 0 && p.fixed("path.cn2"), "Cn² = %s m^(−2/3)", figures(path.Cn2.Constant)))
		var each []string
		for i, s := range p.planes {
			each = append(each, fmt.Sprintf("r0 = %s at %s", link.FormatLength(s.Turbulence.R0), link.FormatLength(p.scene.Planes[i].Position)))
		}
		p.say(cmp.Or(when(path.Uplink, "An uplink"), "A path"), when(path.Length > 0 && p.fixed("path.length"), " of %s", link.FormatLength(path.Length)), when(profile != "", " with %s", profile),
			when(path.ZenithDeg > 0 && p.fixed("path.zenith_deg"), ", %s° from the zenith,", figures(path.ZenithDeg)), " was represented by ", count(int64(len(p.planes)), "screen"),
			when(strength != "" && len(each) > 1, " (%s from the transmitter)", strings.Join(each, "; ")))
	}
}

func (p *paragraph) flow() {
	if !p.scene.IsCarried(0) {
		if p.s.Screens.Method != "file" {
			p.say("The screens were statistically independent")
		}
		return
	}
	var winds []string
	for _, s := range p.planes {
		for _, layer := range s.Flow.AllLayers() {
			winds = append(winds, figures(layer.Speed))
		}
	}
	layers := len(winds)
	if !slices.ContainsFunc(winds, func(wind string) bool { return wind != winds[0] }) {
		winds = winds[:1]
	}
	f := p.s.Flow
	boils := p.s.Screens.Method != "file" && (f.BoilingTime > 0 || !p.fixed("flow.boiling_time"))
	p.say("The screens moved ", cmp.Or(when(boils, "with the wind"), "in frozen flow"), when(layers > 1, " in %d layers", layers), when(p.fixed("flow.speed"), " at %s m/s", list(winds)),
		when(p.fixed("flow.time_step"), ", in steps of %s of emulated time", link.FormatTime(p.scene.Schedule.TimeStep())),
		when(boils, ", and boiled"), when(boils && p.fixed("flow.boiling_time"), " with a correlation time of %s", link.FormatTime(f.BoilingTime)),
		when(boils && f.BoilsByEddy(), " at the aperture's scale, and faster at smaller ones"))
}

func (p *paragraph) hologram() {
	s, c := p.s, p.planes[0].Carrier
	terms := listOf(
		when(c.PeriodPx > 0 || !p.fixed("carrier.period_px"), "a blazed grating%s", when(p.fixed("carrier.period_px"), " with a period of %s pixels", figures(c.PeriodPx))),
		when(c.FocalLength != 0 && p.fixed("carrier.focal_length"), "a lens of focal length %s m", figures(c.FocalLength)),
		when(c.Vortex != 0 && p.fixed("carrier.vortex"), "a vortex of charge %d", c.Vortex),
		when(len(c.Modes) > 0, "%s", count(int64(len(c.Modes)), "static Zernike mode")), when(c.PhaseMap != "", "a static phase map"))
	if terms != "" {
		p.say("The holograms carried ", terms)
	}
	modes := func(verb string, modes []profiles.OpticalMode, waist float64) string {
		names := mapped(modes, func(mode profiles.OpticalMode) string {
			return cmp.Or(when(filepath.IsAbs(string(mode)), "%s", filepath.Base(string(mode))), string(mode))
		})
		return when(names != nil, "%s %s%s", verb, list(names), when(waist > 0, " (waist %s)", link.FormatLength(waist)))
	}
	if both := listOf(modes("generated", s.Transmit.Modes, s.Transmit.Waist), modes("projected onto", s.Receive.Modes, cmp.Or(s.Receive.Waist, s.Transmit.Waist))); both != "" {
		encoding := map[string]string{"arrizon": "Arrizón's", "bolduc": "Bolduc's", "phase_only": "phase-only", "lee": "Lee's"}[s.Transmit.Encoding]
		p.say("With ", cmp.Or(encoding, s.Transmit.Encoding), " encoding, they ", both)
	}
}

func (p *paragraph) calibration() {
	var q record.Quality
	for _, c := range p.Calibrations {
		q.LUTUncertainty, q.Aberration = cmp.Or(q.LUTUncertainty, c.Quality.LUTUncertainty), cmp.Or(q.Aberration, c.Quality.Aberration)
		q.StrehlBefore, q.StrehlAfter = cmp.Or(q.StrehlBefore, c.Quality.StrehlBefore), cmp.Or(q.StrehlAfter, c.Quality.StrehlAfter)
	}
	slm := p.planes[0].SLM
	if slm.LUT != "" {
		roundedUp := math.Ceil(1000*q.LUTUncertainty) / 1000 // as in the LUT's own report
		p.say("Phase was turned into gray levels by a look-up table", when(q.LUTUncertainty > 0 && slm.LUT == p.s.SLM.LUT, ", measured with an uncertainty of %.3f rad rms", roundedUp))
	}
	if isMeasured := q.Aberration > 0 && slm.Flatness == p.s.SLM.Flatness; slm.Flatness != "" {
		p.say("A correction map removed the static aberration", when(isMeasured, " of %.2f rad rms", q.Aberration),
			when(isMeasured && q.StrehlAfter > 0, ", which took the Strehl ratio from %.2f to %.2f", q.StrehlBefore, q.StrehlAfter))
	}
}

func (p *paragraph) acquisition() {
	log, a := p.Log, p.settings.Acquisition
	if p.Sweep != nil {
		var reached []number
		for i, value := range p.Sweep.Values {
			if p.Sweep.Frames[i] > 0 {
				reached = append(reached, value)
			}
		}
		names := map[string]string{
			"turbulence.r0": "The Fried parameter r0", "turbulence.d_over_r0": "D/r0", "turbulence.w0_over_r0": "w0/r0", "turbulence.strehl": "The long-exposure Strehl ratio",
			"turbulence.seeing": "The seeing", "turbulence.outer_scale": "The outer scale", "turbulence.inner_scale": "The inner scale", "flow.speed": "The wind speed",
		}
		p.say(cmp.Or(names[a.SweepKey], "The setting "+a.SweepKey), " was set to ", spellValues(a.SweepKey, reached), when(len(reached) > 1, " in turn"))
	}
	changed := map[string]bool{}
	for _, change := range p.settings.Changes {
		for key := range change.Overrides {
			if change.Frame > log.First && change.Frame <= log.Last {
				changed[key] = true
			}
		}
	}
	if len(changed) > 0 {
		p.say("These values are those of the first frame; during the run, changes were made to ", list(slices.Sorted(maps.Keys(changed))))
	}
	parts := listOf(when(p.hasTurbulence() && log.Screens < log.Confirmed, "%s", count(log.Screens, cmp.Or(when(p.scene.IsCarried(0), "time step"), "screen"))),
		when(p.hasTurbulence() && log.Flats > 0, "%s without turbulence", count(log.Flats, "reference frame")))
	p.say("The run had ", count(log.Confirmed, "frame"), when(parts != "", ", with %s", parts), when(a.Exposures > 1, "; each pattern was held for %d frames", a.Exposures),
		when(log.Late > 0 && p.Images == nil && p.settings.Trigger.Mode == "none", "; %d of them came late", log.Late))
}

func (p *paragraph) camera() {
	s, im := p.settings, p.Images
	triggered := s.Trigger.Mode != "none"
	if im == nil {
		if triggered {
			p.say("A camera was triggered on each frame")
		}
		return
	}
	camera := "a camera"
	switch {
	case s.Camera.Kind == "none":
		camera = "an ideal simulated camera"
	case s.Camera.Kind == "virtual":
		camera = "a simulated camera"
	case s.Camera.Kind == "genicam" && p.Camera != nil:
		camera += ", " + p.Camera.Name
	}
	traits := listOf(when(im.Width > 0, "%d×%d pixels", im.Width, im.Height), when(s.Camera.Bits > 0 && s.Camera.Kind != "none", "%d bits", s.Camera.Bits),
		when(s.Camera.Exposure > 0 && s.Camera.Kind != "none" && s.Camera.Kind != "folder", "an exposure of %s", link.FormatTime(time.Duration(s.Camera.Exposure).Seconds())))
	p.say("Each was imaged by ", camera, when(traits != "", " (%s)", traits), when(im.Kept == "figures", ", of whose images only the spot's figures were kept"))
	tagged, matched := im.Proofs[record.ByTag], im.Proofs[record.ByMatch]
	timed := im.Sound - tagged - matched
	if s.Tag.Enabled { // so an image without a row may have been proven
		timed = im.Proofs[record.ByClock]
	}
	share := func(n int64) string { return when(n < im.Sound, " (%d)", n) }
	if tagged+matched+timed > 0 {
		p.say("Images were paired with their frames ", listOf(when(tagged > 0, "by an optical tag%s", share(tagged)),
			when(matched > 0, "by their match with the predicted far field%s", share(matched)), when(timed > 0, "by timing%s", share(timed))))
	}
	if tagged > 0 {
		p.say(fmt.Sprintf("For the tag, a grating in a ring of %d pixels round the aperture sent light to one of %d spots on the camera, by the frame's number", s.Tag.WidthPx, scene.Tags),
			"; an image that did not show its own frame's spot, with steady light, was discarded and taken again")
	}
	// With tags the log counts the triggers that learn the spots, and no repeat that needs no trigger.
	if mishaps := listOf(when(p.Log.Repeated > 0 && tagged == 0, "%s discarded and repeated", count(p.Log.Repeated, "exposure")), when(im.Retaken > 0, "%s taken again later", count(im.Retaken, "image")),
		when(im.Sound < p.Log.Confirmed, "%s missing or damaged", count(p.Log.Confirmed-im.Sound, "image"))); mishaps != "" {
		p.say("The record shows ", mishaps)
	}
}
