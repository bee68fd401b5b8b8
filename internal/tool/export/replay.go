package export

import (
	"fmt"

	runrecord "github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
)

// holdAgainstLog has the export of a run folder warn if its frames are not those of the log.
// Phase has no checksum, so a few of its frames are made again as gray levels, the last too.
func (e *Export) holdAgainstLog(replay *runrecord.Replay, warn func(...string)) {
	const phaseLooks = 16
	var holograms *scene.Scene
	gray, stride := e.source.gray, (e.Frames+phaseLooks-1)/phaseLooks
	e.made = func(frame int64) {
		isDue := e.Data != Phase || (frame-e.Start)%stride == stride-1 || frame == e.Start || frame == e.Start+e.Frames-1
		if !isDue || !replay.Logged(frame) {
			return
		}
		var err error
		if e.Data == Phase && holograms == nil {
			if holograms, err = scene.New(e.source.scene.Settings(), scene.Options{}); err == nil {
				gray = holograms.NewFrames()
			}
		}
		if holograms != nil {
			err = holograms.Render(gray, frame)
		}
		if err != nil {
			warn(fmt.Sprintf("the frames cannot be held against their log: %v", err))
			replay.Close()
			return
		}
		replay.Check(frame, runrecord.FrameCRC(gray))
	}
}
