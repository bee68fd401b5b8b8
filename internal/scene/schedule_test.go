package scene

import (
	"testing"

	"github.com/slmrun/slmrun/profiles"
)

func TestSlotsAreThoseOfNestedLoops(t *testing.T) {
	for _, flatEvery := range []int64{0, 1, 2, 5, 9} {
		a := profiles.Acquisition{Exposures: 3, FlatEvery: flatEvery, Realisations: 5, SweepKey: "turbulence.r0", SweepValues: []float64{0.1, 0.2}}
		schedule := Schedule{acquisition: a, timeStep: 0.5, transmit: 2, receive: int(flatEvery % 4)}
		var frame, step, begun int64
		expose := func(want Slot) {
			receive := max(schedule.receive, 1)
			for i := range schedule.transmit * receive * a.Exposures {
				want.Transmit, want.Receive, want.Exposure = i/a.Exposures/receive, i/a.Exposures%receive, i%a.Exposures
				if got := schedule.Slot(frame); got != want || schedule.nextStep(frame) != begun {
					t.Fatalf("flat every %d: frame %d is %+v before step %d, want %+v before %d", flatEvery, frame, got, schedule.nextStep(frame), want, begun)
				}
				frame++
				if !want.Flat {
					begun = step + 1
				}
			}
		}
		for point, value := range a.SweepValues {
			for realisation := range a.Realisations {
				slot := Slot{Point: point, Value: value, Realisation: realisation, Step: step, Time: float64(step) / 2}
				if flat := slot; flatEvery > 0 && realisation%flatEvery == 0 {
					flat.Flat = true
					expose(flat)
				}
				expose(slot)
				step++
				short := schedule
				short.endAtStep(step)
				if short.Frames() != frame {
					t.Errorf("flat every %d: %d screens take %d frames, want %d", flatEvery, step, short.Frames(), frame)
				}
			}
		}
		if schedule.Frames() != frame {
			t.Errorf("flat every %d: %d frames, want %d", flatEvery, schedule.Frames(), frame)
		}
	}
}

func TestColumnsAndSpan(t *testing.T) {
	schedule := load(t, Options{NoTurbulence: true, NoHolograms: true}, "r0_sweep").Schedule
	for frame, want := range map[int64]string{0: ",flat,0,0,0,0.5", 52: ",screen,50,0,0,0.5", 1019: ",screen,199,0,4,0.025"} {
		if got := string(schedule.AppendColumns(nil, frame)); got != want || len(schedule.Columns()) != 5 {
			t.Errorf("frame %d has %s under %v, want %s", frame, got, schedule.Columns(), want)
		}
	}
	if count, err := schedule.Span(20, 0); count != 1000 || err != nil {
		t.Errorf("the rest is %d frames, %v", count, err)
	}
	for _, span := range [][2]int64{{-1, 1}, {0, -1}, {1020, 0}, {1000, 21}, {1 << 62, 1 << 62}} {
		if _, err := schedule.Span(span[0], span[1]); err == nil {
			t.Errorf("%v was taken", span)
		}
	}
}
