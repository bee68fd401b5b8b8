package genicam

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/profiles"
)

// Found is a camera that answered a search.
type Found struct{ Name, Serial, Protocol, Address string }

func (f Found) String() string { return fmt.Sprintf("%s (%s, %s)", f.Name, f.Protocol, f.Address) }

// Cameras looks for cameras on USB and, by a broadcast, on every network. It takes a second.
func Cameras() ([]Found, error) {
	lib, err := loadAravis()
	if err != nil {
		return nil, err
	}
	lib.UpdateDeviceList()
	var found []Found
	for i := range lib.DeviceCount() {
		found = append(found, Found{lib.DeviceID(i), lib.DeviceSerial(i), lib.DeviceProtocol(i), lib.DeviceAddress(i)})
	}
	return found, nil
}

// findName returns what Aravis calls camera.device. An address needs no search.
func findName(s *profiles.Settings) (string, error) {
	if _, err := netip.ParseAddr(s.Camera.Device); err == nil {
		return s.Camera.Device, nil
	}
	found, err := Cameras()
	if err != nil {
		return "", err
	}
	return choose(found, s)
}

// choose takes a camera's name or serial number, or a part of its name.
func choose(found []Found, s *profiles.Settings) (string, error) {
	wanted := strings.ToLower(s.Camera.Device)
	var matches, all []string
	for _, f := range found {
		name := strings.ToLower(f.Name)
		if wanted != "" && slices.Contains([]string{name, strings.ToLower(f.Serial)}, wanted) {
			return f.Name, nil
		}
		all = append(all, f.String())
		if strings.Contains(name, wanted) {
			matches = append(matches, f.Name)
		}
	}
	switch connected := strings.Join(all, ", "); {
	case len(matches) == 1:
		return matches[0], nil
	case len(found) == 0:
		return "", s.Errorf("camera.kind", `= "genicam", but no camera answers; see to its cable, to the firewall and its subnet for GigE, and to the right to open it for USB`)
	case len(matches) == 0:
		return "", s.Errorf("camera.device", "%q matches nothing; connected: %s", s.Camera.Device, connected)
	default:
		return "", s.Errorf("camera.device", "must name one of several cameras: %s", connected)
	}
}
