package console

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/file/npy"
)

// mapLimit returns the largest body that a map d pixels across may come in: 32
// characters a number in JSON, as far as 128 MiB, and always a float64 array.
func mapLimit(d int) int64 {
	pixels := int64(d) * int64(d)
	return maxTextBytes + max(8*pixels, min(32*pixels, 128<<20))
}

// mapPlane reads the plane of a phase map, which is never meant for them all.
func (s *Server) mapPlane(r *request) (int, error) {
	args, err := parseArguments(r.URL.RawQuery, nil)
	if err != nil {
		return 0, err
	}
	if err := args.only("plane"); err != nil {
		return 0, err
	}
	if planes := len(s.controller.Diameters()); planes > 1 && len(args) == 0 {
		return 0, refusef("this run has %d planes; say which one gets the map, as in ?plane=1", planes)
	}
	return s.plane(args, 1)
}

func (s *Server) addPhase(r *request) (answer, error) {
	plane, err := s.mapPlane(r)
	if err != nil {
		return answer{}, err
	}
	d := s.controller.Diameters()[plane-1]
	body, err := r.body(mapLimit(d))
	if err != nil {
		return answer{}, err
	}
	file, err := encodeMap(body, d)
	if err != nil {
		return answer{}, err
	}
	return answerChanged(s.controller.AddPhase(r.Context(), plane, file))
}

func (s *Server) removePhase(r *request) (answer, error) {
	plane, err := s.onlyPlane(r, allPlanes)
	if err != nil {
		return answer{}, err
	}
	return answerChanged(s.controller.AddPhase(r.Context(), plane, nil))
}

// encodeMap checks a map here, where a bad one cannot make a frame late, and
// returns it as the float32 .npy file that the run keeps.
func encodeMap(body []byte, d int) ([]byte, error) {
	decode := decodeRows
	if npy.Is(body) {
		decode = decodeArray
	}
	values, err := decode(body, d)
	if err != nil {
		return nil, err
	}
	phase := make([]float32, len(values))
	for i, value := range values {
		phase[i] = float32(value)
		if !(math.Abs(value) <= math.MaxFloat32) {
			return nil, refusef("the phase map has no finite number at row %d, column %d (counted from 0); put 0 outside the circle", i/d, i%d)
		}
	}
	return encodeArray(phase, d, d)
}

func decodeArray(body []byte, d int) ([]float64, error) {
	array, err := npy.Decode(body)
	if err != nil {
		return nil, refusef("cannot read the phase map: %v", err)
	}
	if !slices.Equal(array.Shape, []int{d, d}) && !slices.Equal(array.Shape, []int{1, d, d}) {
		return nil, refusef("the phase map has the shape %v, but the aperture is %d×%[2]d px", array.Shape, d)
	}
	return array.Data, nil
}

// radians is a number in JSON, where null is how MATLAB writes NaN.
type radians float64

func (r *radians) UnmarshalJSON(data []byte) error {
	*r = radians(math.NaN())
	return json.Unmarshal(data, (*float64)(r))
}

func decodeRows(body []byte, d int) ([]float64, error) {
	const want = "a phase map is a .npy file or a JSON list of rows, %d×%[1]d radians"
	// Counting first bounds the memory that a body of empty rows could ask for.
	if commas := bytes.Count(body, []byte(",")); commas != d*d-1 {
		if trimmed := bytes.TrimSpace(body); len(trimmed) == 0 {
			return nil, refusef("the body is empty; "+want+", and DELETE takes one away", d)
		} else if trimmed[0] != '[' {
			return nil, refusef(want+", and the body is neither", d)
		}
		return nil, refusef(want+", and this list has %d numbers", d, commas+1)
	}
	var rows [][]radians
	if err := json.Unmarshal(body, &rows); err != nil {
		return nil, refusef(want+": %s", d, jsonFault(err))
	}
	values := make([]float64, 0, d*d)
	for y, row := range rows {
		if len(row) != d {
			return nil, refusef(want+", and row %d has %d", d, y, len(row))
		}
		for _, value := range row {
			values = append(values, float64(value))
		}
	}
	if len(rows) != d {
		return nil, refusef(want+", and this list has %d rows", d, len(rows))
	}
	return values, nil
}
