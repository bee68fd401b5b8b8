package number

import (
	"encoding/json"
	"math"
	"testing"
)

func TestJSON(t *testing.T) {
	type figures struct {
		E Exact
		R Rounded
		O *float64 `json:",omitempty"`
	}
	for _, c := range []struct {
		value float64
		want  string
	}{
		{0, `{"E":0,"R":0,"O":0}`},
		{1234567.125, `{"E":1234567.125,"R":1.23457e+06,"O":1234567.125}`},
		{math.NaN(), `{"E":null,"R":null}`},
		{math.Inf(-1), `{"E":null,"R":null}`},
	} {
		if got, err := json.Marshal(figures{Exact(c.value), Rounded(c.value), Optional(c.value)}); err != nil || string(got) != c.want {
			t.Errorf("%g gives %s, %v", c.value, got, err)
		}
	}
}
