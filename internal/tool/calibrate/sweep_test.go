package calibrate

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/profiles"
)

func TestEachReadingIsSavedBeforeTheNextIsTaken(t *testing.T) {
	p, _ := onBench(t, calibration.Crossed, 8, profiles.Virtual{})
	p.Step, p.Repeats = 100, 2
	var file strings.Builder
	readings := []float64{961, 1.006, 1e-9, -2, 0.1 + 1e-15, math.NaN()}
	err := p.Run(t.Context(), &file, Detector{Name: "meter", Read: func(_ context.Context, count, gray int) (float64, error) {
		rows := file.String()
		if strings.Count(rows, "\n") != count || int(p.Frame.At(50, 50)) != gray {
			t.Errorf("at reading %d of gray %d the panel shows %d, and the file has %q", count, gray, p.Frame.At(50, 50), rows)
		}
		return readings[count], nil
	}}, 0)
	if err == nil || !strings.Contains(err.Error(), "meter, at gray 200: the reading is NaN") {
		t.Errorf("got %v", err)
	}
	if want := "0,961\n0,1.0060\n100,1e-09\n100,-2\n200,0.100000000000001\n"; !strings.HasSuffix(file.String(), want) {
		t.Errorf("the file is\n%s", &file)
	}
}
