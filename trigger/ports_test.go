package trigger

import (
	"os"
	"path/filepath"
	"testing"
)

func connect(t *testing.T) {
	replace(t, &listPorts, func() ([]Port, error) {
		return []Port{
			{Name: "COM1"},
			{Name: "COM12", USB: "2341:0043", SerialNumber: "7563AB"},
			{Name: "COM4", USB: "0403:6001", SerialNumber: "FT1XYZA"},
			{Name: "COM5", USB: "10c4:ea60", SerialNumber: "0001"},
			{Name: "COM6", USB: "10c4:ea60", SerialNumber: "0001"},
		}, nil
	})
}

func TestPortsAreFoundBySerialNumber(t *testing.T) {
	connect(t)
	for want, name := range map[string]string{"7563ab": "COM12", "FT1XYZ": "COM4", "com10": "com10", `\\.\COM10`: `\\.\COM10`, "/dev/ttyACM0": "/dev/ttyACM0"} {
		if got, err := resolvePort(want); got != name || err != nil {
			t.Errorf("%s: %q, %v", want, got, err)
		}
	}
	_, err := resolvePort("0001")
	wantError(t, err, "several", "COM5", "COM6")
	_, err = resolvePort("7563")
	wantError(t, err, `"7563"`, "COM12 USB 2341:0043 serial number 7563AB")
	if ports, _ := Ports(); ports[0].Name != "COM12" || ports[4].Name != "COM1" {
		t.Errorf("listed as %v", ports)
	}
}

func TestOpenNamesTheCause(t *testing.T) {
	connect(t)
	file := filepath.Join(t.TempDir(), "notes.txt")
	if err := os.WriteFile(file, nil, 0o644); err != nil {
		t.Fatal(err)
	}
	for want, config := range map[string]Config{
		`unknown trigger mode "ttl"`:      {Mode: "ttl"},
		"needs a port; connected: COM1":   {Mode: Handshake},
		"on_bytes":                        {Mode: Bytes, Port: "COM1"},
		"must be rts or dtr":              {Mode: Line, Port: "COM1", Line: CTS},
		"must be cts or dsr":              {Mode: Line, Port: "COM1", Ready: RTS},
		"negative":                        {Mode: None, Exposure: -1},
		"does not exist; connected: COM1": {Mode: Handshake, Port: file + ".gone"},
		"is not a serial port":            {Mode: Handshake, Port: file},
	} {
		_, err := Open(t.Context(), config)
		wantError(t, err, want)
	}
}
