package setup

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/slmrun/slmrun/profiles"
)

// template's settings stay commented out unless they were answered.
const template = `# The hardware of this bench. A profile says what turbulence to show on it.
# "slmrun check" tests it. The settings that start with # are examples.
version = 1

[slm]
# A name, connector or number from "slmrun devices".
# monitor = "HDMI-1"
# Supplies the size, pitch, rate and encoding. "slmrun setup --help" lists the models.
# model = "holoeye_pluto_2.1"
# pitch = "8 µm"
# The light on the panel.
# wavelength = "633 nm"

# The panel's response is one of these three. Without any, all grays span 2π.
# two_pi_gray = 210
# stroke = "2.9 pi"
# lut = "lut.csv"
# The wavelength at which that response holds, if it is another.
# calibration_wavelength = "633 nm"
# -1 if phase falls as gray rises.
# sign = 1
# The vendor's correction map.
# flatness = "flatness.bmp"

[aperture]
# The circle of turbulence should match your beam: "slmrun pattern" helps to find it.
# Left out, it is the largest centred circle. Give its size in one of two ways.
# diameter = "4 mm"
# diameter_px = 800
# center_px = [960, 540]

[carrier]
# A grating steers the light in the circle into its first order, away from the rest.
# Put the iris and the camera there. Without one, stray light makes a false bright core.
# period_px = 6
# angle_deg = 45

[trigger]
# none, handshake, external, line or bytes.
# mode = "handshake"
# A device name, or a USB serial number, which stays the same in any socket.
# port = "COM3"
# The wait for the liquid crystal, from the end of the scan-out to the trigger.
# settle = "50 ms"
# The least time for which a frame is held after its trigger.
# exposure = "10 ms"
# pulse = "1 ms"

[camera]
# Where images come from: none, folder, genicam or bridge.
# kind = "genicam"
# For folder: where the camera's own program saves a file for each trigger.
# folder = "images"
# For genicam: a name from "slmrun devices --cameras", if there are several.
# device = "Basler-12345678"
# exposure = "auto"
# These two give the scale of the far field. "slmrun calibrate camera" measures it.
# pixel = "3.45 µm"
# focal_length = "200 mm"

[bridge]
# Where "python -m slmrun.bridge" listens, for a panel or camera that Python drives.
# address = "127.0.0.1:7010"

[run]
# For a PCIe or USB panel, which is no monitor.
# display = "bridge"
`

// file returns the bench file, given the settings that the answers load as.
func (b *Bench) file(settings *profiles.Settings) (document []byte, err error) {
	values, err := b.values(settings)
	if err != nil {
		return nil, err
	}
	table := ""
	for line := range strings.Lines(template) {
		if strings.HasPrefix(line, "[") {
			table = strings.Trim(line, "[]\n")
		}
		setting := strings.TrimPrefix(line, "# ")
		if name, _, _ := strings.Cut(setting, " = "); values[table+"."+name] != nil {
			line = setting
		}
		document = append(document, line...)
	}
	return profiles.Edit(document, values)
}

// values keeps quantities as they were typed, and takes names, paths and lists as they were understood.
func (b *Bench) values(settings *profiles.Settings) (profiles.Overrides, error) {
	encoded, err := settings.MarshalJSON()
	if err != nil {
		return nil, err
	}
	var tree map[string]any
	if err := json.Unmarshal(encoded, &tree); err != nil {
		return nil, err
	}
	values := profiles.Overrides{}
	for key, typed := range b.Answers {
		tableName, name, _ := strings.Cut(key, ".")
		table, _ := tree[tableName].(map[string]any)
		var parsed struct{ Value any }
		switch understood := table[name].(type) {
		case string, []any:
			values[key] = understood
		default:
			values[key] = typed
			if toml.Unmarshal(fmt.Append(nil, "Value = ", typed), &parsed) == nil {
				values[key] = parsed.Value
			}
		}
	}
	return values, nil
}
