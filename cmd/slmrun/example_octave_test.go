//go:build linux

package main

import (
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
)

func TestMATLABExampleSteersARunFromOctave(t *testing.T) {
	rig.Need(t, "octave-cli")
	l := newLab(t, "SLMRUN_TOKEN=a-token-of-some-length")
	server := l.start("slmrun --profile kolmogorov_r0_5cm --set flow.speed=0 --set slm.width=64 --set slm.height=64 --display none --listen 0 --paused")
	server.says(`listening on \S+\n`)
	examples, err := filepath.Abs("../../examples")
	l.must(err)
	url := regexp.MustCompile(`http://\S+`).FindString(server.text())
	script := l.start("octave-cli --norc --path", examples, "--eval", "acquire('"+url+"')")
	script.ends(0, "frame 2: r0 5 cm", "frame 3: r0 2 cm", "frame 5: r0 2 cm")
	server.ends(0, "6 frames")

	// In still air the screen stays, and its phase goes as r0^(−5/6).
	printed := regexp.MustCompile(`rms (\S+) rad`).FindAllStringSubmatch(script.text(), -1)
	weak, _ := strconv.ParseFloat(printed[0][1], 64)
	strong, _ := strconv.ParseFloat(printed[5][1], 64)
	if gain := strong / weak; !(gain > 2.14 && gain < 2.15) {
		t.Errorf("the rms phase went from %g to %g rad", weak, strong)
	}
}
