package scene

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/profiles"
)

func TestModesThatCannotBeShownAreRefused(t *testing.T) {
	for sets, want := range map[string]string{
		"carrier.period_px=0":            "set carrier.period_px",
		"transmit.waist=none":            "needs transmit.waist",
		"transmit.waist=0.1mm":           "finer than the pixels",
		"transmit.modes=LG(l=1),LG(q=1)": "transmit.modes[1]",
		"receive.modes=missing.npy":      "missing.npy",
		"aperture.outside=carrier":       "flood the first order",
		"aperture.coverage=panel":        "end at the circle",
		"acquisition.sweep_key=carrier.period_px acquisition.sweep_values=6,0 acquisition.realisations=1":                  "from frame 1",
		"slm.width=4096 slm.height=4096 aperture.diameter_px=4096 receive.modes=" + strings.Repeat("plane,", 30) + "plane": "use fewer modes",
	} {
		_, err := try(t, Options{}, "", strings.Fields(beamPanel+"transmit.modes=LG(l=1) "+sets)...)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", sets, err, want)
		}
	}
	sc := beamScene(t, "", "transmit.modes=LG(l=1)")
	before := render(t, sc, 5)
	if _, err := sc.Change(profiles.Change{Frame: 2, Overrides: profiles.Overrides{"carrier.period_px": 0}}); err == nil || !sameFrames(before, render(t, sc, 5)) {
		t.Errorf("a live change took the carrier away: %v", err)
	}
}

func TestWarningsOfModes(t *testing.T) {
	for sets, want := range map[string]string{
		"":                          "",
		"slm.beam_radius_px=100":    "",
		"transmit.waist=80mm":       "cuts off 6.11 % of the power of the transmit mode LG(l=1)",
		"receive.modes=LG(l=2,p=5)": "receive mode LG(l=2,p=5)",
		"carrier.period_px=40":      "cannot separate the finest modes from the neighbouring orders; lower it to 28",
		"receive.modes=" + arrayFile(t, 240, 240, func(_, _ int) float64 { return 1 }): "cuts off 21.5 % of the power",
		"slm.beam_radius_px=25": "needs light where the laser beam",
		"transmit.encoding=phase_only carrier.period_px=0 transmit.waist=80mm": "",
	} {
		warnings := beamScene(t, "", "transmit.modes=LG(l=0),LG(l=1) "+sets).Warnings()
		found := slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, want) })
		if found != (want != "") {
			t.Errorf("%q warns %q, want %q", sets, warnings, want)
		}
	}
}

func TestReferenceFramesHaveEveryPairWithoutTurbulence(t *testing.T) {
	const sets = "transmit.modes=LG(l=0),LG(l=1) receive.modes=LG(l=0),LG(l=1),LG(l=2) acquisition.exposures=2 "
	sc, calm := beamScene(t, "", sets), beamScene(t, "", sets+"turbulence.enabled=false")
	seen, frames := map[string]bool{}, sc.NewFrames()
	for _, frame := range sc.ReferenceFrames(7) {
		slot := sc.Schedule.Slot(frame)
		seen[fmt.Sprint(slot.Transmit, slot.Receive)] = true
		if err := sc.RenderFlat(frames, frame); err != nil || !sameFrames(frames, render(t, calm, frame)) {
			t.Errorf("frame %d is not flat: %v", frame, err)
		}
	}
	if len(seen) != 6 || !slices.Equal(build(t, "").ReferenceFrames(7), []int64{7}) {
		t.Errorf("the pairs are %v", seen)
	}
	if got, want := strings.Join(sc.Schedule.Columns(), ",")+string(sc.Schedule.AppendColumns(nil, 23)), "kind,realisation,exposure,transmit,receive,screen,1,1,1,2"; got != want {
		t.Errorf("the log has %s, want %s", got, want)
	}
	frame := int64(0)
	if allocations := testing.AllocsPerRun(12, func() { frame++; _ = sc.Render(frames, frame) }); allocations > 0 {
		t.Errorf("a frame with modes allocates %g times", allocations)
	}
}

// BenchmarkModes makes 1920×1080 frames of frozen flow.
func BenchmarkModes(b *testing.B) {
	var charges []string
	for l := -10; l <= 10; l++ {
		charges = append(charges, fmt.Sprintf("LG(l=%d)", l))
	}
	for _, c := range [][2]string{
		{"one beam", "transmit.encoding=arrizon"}, {"lee", "transmit.encoding=lee"}, {"21 receive modes", "receive.modes=" + strings.Join(charges, ",")},
	} {
		b.Run(c[0], func(b *testing.B) {
			sc := load(b, Options{}, "kolmogorov_r0_5cm", "carrier.period_px=8", "carrier.angle_deg=45", "transmit.modes=LG(l=3)", "transmit.waist=5cm", c[1])
			frames := sc.NewFrames()
			for frame := int64(0); b.Loop(); frame++ {
				if err := sc.Render(frames, frame); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
