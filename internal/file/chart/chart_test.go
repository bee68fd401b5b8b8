package chart

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"
)

func TestFormatsWithPointsThatCannotBeShown(t *testing.T) {
	for name, want := range map[string]string{"a.png": "\x89PNG", "a.SVG": "structure", "a.pdf": "%PDF"} {
		c, empty := New("structure", "r", "D"), New("", "", "")
		c.LogX()
		c.LogY()
		empty.LogY()
		c.Points("measured", Blue, []float64{0, 1, 2, 3}, []float64{1, 1, math.NaN(), -1}, []float64{1, 5, 1, 1})
		c.Dashed("theory", Black, []float64{1, 2}, []float64{1, math.Inf(1)})
		var file bytes.Buffer
		if err := Write(&file, name, 3, c, empty); err != nil || !strings.Contains(file.String(), want) {
			t.Errorf("%s: %v, %.20q", name, err, &file)
		}
	}
}

func TestRefusals(t *testing.T) {
	c := New("", "", "")
	if Write(io.Discard, "a.gif", 1, c) == nil {
		t.Error("wrote a .gif")
	}
	c.Line("", Red, []float64{1}, nil)
	if Write(io.Discard, "a.svg", 1, c) == nil {
		t.Error("drew x without y")
	}
}

func TestTicksAreRound(t *testing.T) {
	var labels []string
	for _, tick := range (roundTicks{}).Ticks(-0.33, 0.61) {
		labels = append(labels, tick.Label)
	}
	if got := strings.Join(labels, " "); got != "−0.2 0 0.2 0.4 0.6" {
		t.Error(got)
	}
}
