// Package number writes figures that may be NaN or infinite, which JSON cannot hold.
package number

import (
	"encoding/json"
	"math"
	"strconv"
)

// Known reports whether a figure is finite.
func Known(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Optional is nil for a figure that is not known. JSON gives that as null, or omitempty leaves it out.
func Optional(v float64) *float64 {
	if !Known(v) {
		return nil
	}
	return &v
}

// An Exact keeps every digit in JSON, and is null where it is not known.
type Exact float64

// MarshalJSON implements json.Marshaler.
func (n Exact) MarshalJSON() ([]byte, error) { return json.Marshal(Optional(float64(n))) }

// A Rounded has six digits in JSON, and is null where it is not known.
type Rounded float64

// Known reports whether it is finite.
func (n Rounded) Known() bool { return Known(float64(n)) }

// Cell is the number in a table, and empty if it is not known.
func (n Rounded) Cell() string {
	if !n.Known() {
		return ""
	}
	return strconv.FormatFloat(float64(n), 'g', 6, 64)
}

// MarshalJSON implements json.Marshaler.
func (n Rounded) MarshalJSON() ([]byte, error) {
	if !n.Known() {
		return []byte("null"), nil
	}
	return []byte(n.Cell()), nil
}
