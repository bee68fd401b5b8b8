package setup

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
)

const bridge = "bridge"

// cameraKinds are in the order in which the interview offers them.
var cameraKinds = []string{"none", "folder", "genicam", bridge, "virtual"}

// The carrier that a bench gets unless it declines. At this period a blazed grating
// sends 91 % of the light into its first order, which holds turbulence down to
// r0 = 24 px. The diagonal keeps that order off the cross that the panel's edges diffract.
const carrierPeriodPx, carrierAngleDeg = "6", "45"

func (b *Bench) completeCarrier() (note string, err error) {
	period, given := b.Answers["carrier.period_px"]
	switch {
	case period == "none":
		delete(b.Answers, "carrier.period_px")
		return "", nil
	case !given:
		b.Answers["carrier.period_px"] = carrierPeriodPx
	}
	if _, given := b.Answers["carrier.angle_deg"]; !given {
		b.Answers["carrier.angle_deg"] = carrierAngleDeg
	}
	return "", nil
}

// completeCamera takes the kind from what else was given. It opens no camera: "slmrun check" does.
func (b *Bench) completeCamera() (note string, err error) {
	kind, folder := strings.ToLower(b.Answers["camera.kind"]), b.Answers["camera.folder"]
	switch {
	case kind == "" && folder != "":
		kind = "folder"
	case kind == "" && b.Answers["camera.device"] != "":
		kind = "genicam"
	case kind != "" && !slices.Contains(cameraKinds, kind):
		return "", fmt.Errorf("--camera must be one of %s, not %q", strings.Join(cameraKinds, ", "), kind)
	case kind == "folder" && folder == "":
		return "", errors.New("a folder camera needs --camera-folder, where the camera's own program saves its images")
	}
	b.Answers["camera.kind"] = kind
	if _, err := os.Stat(folder); kind == "folder" && err != nil {
		note = fmt.Sprintf("the camera's folder %s is not there yet", folder)
	}
	return note, nil
}

// askBridgePanel offers the bridge where no monitor is the panel.
func (v *interview) askBridgePanel() {
	if monitor := v.Answers["slm.monitor"]; monitor != "" && monitor != "none" || v.Answers["run.display"] != "" {
		return
	}
	v.say("\nA PCIe or USB panel is no monitor. It is driven from Python, through the bridge.")
	v.ask("Is yours such a panel?", "no", choose([]string{"no", "yes"}, func(answer string) {
		if answer == "yes" {
			v.Answers["run.display"] = bridge
		}
	}))
}

func (v *interview) askCamera() {
	v.say(`
  1 none: slmrun takes no images
  2 folder: the camera's own program saves a file for each trigger
  3 genicam: a GigE or USB3 Vision camera
  4 bridge: any camera that Python can drive`)
	kind := "none"
	v.ask("Where do the images come from?", "none", choose(cameraKinds, func(answer string) { kind = answer }))
	if kind == "none" {
		return
	}
	if kind == "folder" {
		v.ask("Which folder?", "", func(answer string) error {
			v.Answers["camera.kind"] = kind
			return v.need("camera.folder")(answer)
		})
	}
	v.Answers["camera.kind"] = kind
	if kind == "genicam" {
		v.ask(`Its name from "slmrun devices --cameras", if there are several`, "none", v.set("camera.device"))
	}
	v.ask("The camera's pixel pitch, such as 3.45 um", unknown, v.set("camera.pixel"))
	v.ask("The focal length of the lens before it, such as 200 mm", unknown, v.set("camera.focal_length"))
}

func (v *interview) askHologram() {
	v.say("\nThe turbulence fills a circle, which your beam should fill too.")
	if settings, _, err := v.load(); err == nil && settings.SLM.Pitch > 0 {
		v.ask("The beam's diameter on the panel, such as 4 mm", unknown, v.set("aperture.diameter"))
	}
	v.say("A carrier grating steers the light in that circle away from the rest.")
	v.ask("Its period in pixels, or none", carrierPeriodPx, v.need("carrier.period_px"))
}
