package promise

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"testing"

	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A record without flow.generator, which replay = true makes of a profile, must give
// the frames of format version 1.
func TestPromisedFrames(t *testing.T) {
	var offered []string
	for _, profile := range profiles.Builtins() {
		for _, replay := range []string{"replay=true", "replay=false"} {
			settings, _, err := profiles.Load(profiles.Sources{Profile: profile.Name, NoBench: true, Sets: []string{"seed=1", replay}})
			if err != nil {
				t.Fatal(err)
			}
			sc, err := scene.New(settings, scene.Options{})
			if err != nil {
				t.Fatal(err)
			}
			line, gray := profile.Name+" "+replay, sc.NewFrames()
			for _, frame := range []int64{0, 1, cmp.Or(sc.Schedule.Frames(), 1_000_000) - 1} {
				if err := sc.Render(gray, frame); err != nil {
					t.Fatal(err)
				}
				crc := crc32.NewIEEE()
				for _, panel := range gray {
					_, _ = crc.Write(panel.Pix)
				}
				line += fmt.Sprintf(" %d:%08x", frame, crc.Sum32())
			}
			offered = append(offered, line)
		}
	}
	Keep(t, "testdata/frames.txt", offered)
}
