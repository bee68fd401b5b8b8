//go:build unix

package trigger

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/slmrun/slmrun/trigger/triggertest"
)

// A pseudo-terminal under the driver's name stands for the instrument.
func TestUSBTMCMeter(t *testing.T) {
	value := 0.0
	meter := startCamera(t, triggertest.Config{Reading: func() float64 { value += 0.5; return value }})
	name := filepath.Join(t.TempDir(), "usbtmc0")
	if err := os.Symlink(meter.Port(), name); err != nil {
		t.Fatal(err)
	}
	d := open(t, Config{Mode: Meter, Port: name, Timeout: patient, ResetTime: patient})
	if _, ok := d.wire.Port.(*usbtmcPort); !ok {
		t.Fatalf("opened as %T", d.wire.Port)
	}
	for i := 1.0; i <= 5; i++ {
		if got, err := d.Query(t.Context(), "MEAS:POW?"); got != i/2 || err != nil {
			t.Fatalf("reading %v is %v, %v", i, got, err)
		}
	}
	_, err := Open(t.Context(), Config{Mode: Handshake, Port: name})
	wantError(t, err, "cannot trigger")
	_, err = Open(t.Context(), Config{Mode: Meter, Port: name + "1"})
	wantError(t, err, "switch the meter on")
}
