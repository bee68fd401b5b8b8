package analysis

import (
	"image"
	"math"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/sensor"
)

// gaussianSpot has σ = 2 px over a black level of 100, beside a saturated zero order.
func gaussianSpot(column, row, peak float64) *sensor.Image {
	img := sensor.NewImage(96, 64, 12)
	for y := range img.Height {
		for x := range img.Width {
			img.Set(x, y, uint16(math.Round(100+peak*math.Exp(-(squared(float64(x)-column)+squared(float64(y)-row))/8))))
		}
	}
	img.Set(5, 30, 4095)
	img.FullScale = 4095
	return img
}

func TestFiguresOfASpot(t *testing.T) {
	square, img := Square{Center: image.Pt(60, 30), Reach: 20}, gaussianSpot(62, 29, 3000)
	f := square.Figures(img)
	if f.Black != 100 || f.Peak != 3000 || f.Saturated != 0 || math.Abs(f.Power/(8*math.Pi*3000)-1) > 1e-3 ||
		math.Hypot(f.Column-62, f.Row-29) > 1e-9 || f.OnAxis != math.Round(3000*math.Exp(-5.0/8)) {
		t.Errorf("%+v", f)
	}
	if whole := (Square{}).Figures(img); whole.Saturated != 1 {
		t.Errorf("the whole image: %+v", whole)
	}
	if row := string(f.AppendCSV(nil)); strings.Count(row, ",") != strings.Count(FigureColumns, ",") {
		t.Errorf("the row is %s", row)
	}
}

func TestRunningFigures(t *testing.T) {
	square, running := Square{Center: image.Pt(60, 30), Reach: 20}, Running{}
	running.Add(square.Figures(gaussianSpot(60, 30, 2000)), true)
	running.Add(square.Figures(gaussianSpot(60, 30, 1000)), false)
	running.Add(square.Figures(gaussianSpot(70, 30, 1000)), false)
	if s := running.Summary(); *s.Strehl != 0.25 || math.Abs(*s.WanderPx-math.Sqrt(50)) > 1e-9 || *s.Scintillation != 2 {
		t.Errorf("Strehl %g, wander %g px, scintillation %g", *s.Strehl, *s.WanderPx, *s.Scintillation)
	}
	running.Restart()
	if s := running.Summary(); s.Flats != 1 || s.Screens != 0 || s.Strehl != nil {
		t.Errorf("after a restart: %+v", s)
	}
}
