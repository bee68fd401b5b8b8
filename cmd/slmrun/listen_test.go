//go:build linux

package main

import (
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

// The example changes r0 in mid-run. The record must replay that, also after a resume.
func TestPythonExampleSteersARunThatReplaysAndResumes(t *testing.T) {
	l := newLab(t, "SLMRUN_TOKEN=a-token-of-some-length", rig.NeedPython(t))
	camera := l.plugIn(triggertest.Config{}, smallBench)
	server := l.start("slmrun --profile kolmogorov_r0_5cm --set flow.speed=0 --listen 0 --paused --frames 9 --out night")
	server.says(`listening on \S+\n`)
	example, err := filepath.Abs("../../examples/acquire.py")
	l.must(err)
	script := l.start(rig.Python, example, regexp.MustCompile(`http://\S+`).FindString(server.text()))
	script.ends(0, "frame 2: r0 5 cm", "frame 3: r0 2 cm", "frame 5: r0 2 cm")
	server.ends(0, "6 frames")

	// In still air the screen stays, and its phase goes as r0^(−5/6).
	printed := regexp.MustCompile(`rms (\S+) rad`).FindAllStringSubmatch(script.text(), -1)
	weak, _ := strconv.ParseFloat(printed[2][1], 64)
	strong, _ := strconv.ParseFloat(printed[3][1], 64)
	const gain, lastDigit = 2.145935, 0.0005
	if miss := strong - gain*weak; weak == 0 || max(miss, -miss) > (1+gain)*lastDigit {
		t.Errorf("the rms phase went from %g to %g rad", weak, strong)
	}
	l.start("slmrun --resume night").ends(0, "3 frames")
	l.audit("night", 9, camera)
}
