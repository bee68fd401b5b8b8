package genicam

import (
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/profiles"
)

var check = rig.WantError

func TestMissingLibrarySaysWhatToDo(t *testing.T) {
	check(t, bind(new(aravis), "libaravis-absent"), "Aravis.*; (install|use the full build)")
}

func TestCameraIsChosenByNameOrSerialNumber(t *testing.T) {
	found := []Found{{"Basler-acA640-22", "22", "GigEVision", "10.0.0.2"}, {"Basler-acA640-221", "221", "USB3Vision", "USB3"}}
	for wanted, want := range map[string]string{"22": found[0].Name, "basler-aca640-22": found[0].Name, "0-221": found[1].Name} {
		s := profiles.Defaults()
		s.Camera.Device = wanted
		if got, err := choose(found, s); got != want {
			t.Errorf("%q gives %q, %v", wanted, got, err)
		}
	}
	for wanted, want := range map[string]string{"": "one of several", "Basler": "one of several", "FLIR": "matches nothing; connected: Basler"} {
		s := profiles.Defaults()
		s.Camera.Device = wanted
		_, err := choose(found, s)
		check(t, err, want)
	}
}

func TestFormatHasTheSensorsOwnDepth(t *testing.T) {
	offered := []string{"Mono8", "Mono12Packed", "Mono16", "Mono12"}
	for bits, want := range map[int]string{0: "Mono12", 8: "Mono8", 16: "Mono16", 11: "Mono12"} {
		if got, _ := chooseFormat(offered, bits); got.name != want {
			t.Errorf("%d bits give %s, want %s", bits, got.name, want)
		}
	}
	if got, ok := chooseFormat([]string{"BayerRG8", "Mono12p"}, 0); ok {
		t.Errorf("chose %s", got.name)
	}
}

func TestEveryRegionIsCoveredByOneThatTheCameraTakes(t *testing.T) {
	for _, a := range []axis{{least: 8, most: 56, sizeStep: 16, offsetStep: 2}, {least: 1, most: 9, sizeStep: 1, offsetStep: 4}, {least: 4, most: 20, sizeStep: 4}} {
		for from := range a.most {
			for to := from + 1; to <= a.most; to++ {
				offset, size := a.cover(from, to)
				taken := size >= a.least && (size-a.least)%a.sizeStep == 0 && offset+size <= a.most && (offset == 0 || offset > 0 && offset%a.offsetStep == 0)
				if tight := size == a.least || offset+size-a.sizeStep < to; !taken || !tight || offset > from || offset+size < to {
					t.Fatalf("%+v covers %d to %d with %d px from %d", a, from, to, size, offset)
				}
			}
		}
	}
}

func TestGapsInTheCamerasNumbersAreNamed(t *testing.T) {
	for ids, want := range map[[2]uint64]string{
		{0, 1}: "", {65535, 1}: "", {65535, 65536}: "", {7, 7}: "^stale", {7, 5}: "^stale", {7, 9}: "^extra", {65535, 2}: "^extra",
	} {
		check(t, checkSequence(ids[0], ids[1]), want)
	}
}
