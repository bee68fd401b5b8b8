package console

import (
	"encoding/json"
	"testing"

	"github.com/slmrun/slmrun/internal/file/npy"
)

func FuzzArguments(f *testing.F) {
	f.Add("plane=1&token=x", []byte(`{"turbulence": {"r0": "2 cm"}}`))
	f.Add("", []byte("frame=1e3&aperture.center_px=[1,2]"))
	f.Add("a=%ff", []byte("\xff\xfen\x00u\x00l\x00l\x00"))
	f.Fuzz(func(t *testing.T, query string, body []byte) {
		args, err := parseArguments(query, body)
		if err != nil {
			if explain(err).status != 400 {
				t.Fatalf("%v is no refusal", err)
			}
			return
		}
		if frame, err := args.frame(0); err == nil && frame < 0 {
			t.Fatalf("frame %d", frame)
		}
		if _, err := json.Marshal(args); err != nil {
			t.Fatal(err)
		}
	})
}

func FuzzPhaseMap(f *testing.F) {
	file, rows := mapOf(2, func(x, y int) float32 { return float32(x - y) })
	f.Add([]byte(file))
	f.Add([]byte(rows))
	f.Fuzz(func(t *testing.T, body []byte) {
		file, err := encodeMap(body, 2)
		if err != nil {
			if explain(err).status != 400 {
				t.Fatalf("%v is no refusal", err)
			}
			return
		}
		if array, err := npy.Decode(file); err != nil || len(array.Data) != 4 {
			t.Fatalf("%v, %v", array, err)
		}
	})
}
