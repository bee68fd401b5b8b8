package link

import (
	"testing"

	"github.com/slmrun/slmrun/internal/file/table"
)

// Whatever table is accepted is stood in for by planes with its r0.
func FuzzTable(f *testing.F) {
	f.Add("altitude_km,cn2\n0,1e-14\n1,1e-16\n20,1e-18", 30.0)
	f.Add("0 1e-15\n5 1e-15\n5 0\n9 0", 0.0)
	f.Fuzz(func(t *testing.T, text string, zenithDeg float64) {
		rows, err := table.Parse("cn2.csv", []byte(text))
		if err != nil {
			return
		}
		profile, _, err := FromTable(rows, TableOptions{ZenithDeg: zenithDeg})
		if err != nil {
			return
		}
		l, err := New(1e-6, 0, profile)
		if err != nil {
			return
		}
		if planes, err := l.Planes(4); err == nil && l.Figures().R0 < 1e6 {
			within(t, "r0", l.Stack(planes).Figures().R0, l.Figures().R0, 1e-6)
		}
	})
}
