package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/tool/setup"
	"github.com/slmrun/slmrun/profiles"
)

var answerFlags = []keyFlag{
	{"monitor", "slm.monitor", "the SLM's monitor: a `name`, connector or number"},
	{"model", "slm.model", "the panel's `model`"},
	{"pitch", "slm.pitch", "the pixel pitch, a `length` such as 8um"},
	{"wavelength", "slm.wavelength", "the light's wavelength, a `length` such as 633nm"},
	{"two-pi-gray", "slm.two_pi_gray", "the `gray` that gives 2π"},
	{"stroke", "slm.stroke", "the `phase` over all grays, such as 2.9pi"},
	{"lut", "slm.lut", "a `file` of gray and phase"},
	{"flatness", "slm.flatness", "the vendor's correction map, a `file`"},
	{"trigger", "trigger.mode", "the trigger's `mode`: none, handshake, external, line or bytes"},
	{"port", "trigger.port", "the trigger's `port` or USB serial number"},
	{"settle", "trigger.settle", "the liquid crystal's settling `time`, such as 50ms"},
	{"exposure", "trigger.exposure", "the `time` for which a frame is held after its trigger"},
	{"display", "run.display", "`bridge` for a PCIe or USB panel, which is no monitor"},
	{"camera", "camera.kind", "the camera's `kind`: none, folder, genicam or bridge"},
	{"camera-folder", "camera.folder", "the `folder` in which the camera's own program saves its images"},
	{"camera-device", "camera.device", "a GenICam camera's `name`, from \"slmrun devices --cameras\""},
	{"camera-pixel", "camera.pixel", "the camera's pixel pitch, a `length` such as 3.45um"},
	{"focal-length", "camera.focal_length", "that of the lens before the camera, a `length` such as 200mm"},
	{"aperture", "aperture.diameter", "the beam's diameter on the panel, a `length` such as 4mm"},
	{"carrier", "carrier.period_px", "the carrier grating's period in `pixels`, or none (default 6)"},
}

type setupFlags struct {
	cmd              *cobra.Command
	sets             []string
	out              string
	user, yes, force bool
}

func init() {
	var table strings.Builder
	for _, model := range profiles.Models() {
		fmt.Fprintf(&table, "\n  %-26s %s", model.Name, model.Title)
	}
	cmd := &cobra.Command{
		Use:   "setup",
		Short: "Find the SLM, trigger and camera, and write a bench file",
		Long: `Setup finds the SLM's monitor and the trigger's port, and writes a commented bench
file with the camera and a carrier grating. It asks questions, unless it is given
--yes or any setting as a flag.

Models:` + table.String(),
		Example: `  slmrun setup
  slmrun setup --model holoeye_pluto_2.1 --wavelength 633nm --trigger handshake
  slmrun setup --display bridge --camera bridge --pitch 9.2um --aperture 4mm`,
		Args: cobra.NoArgs,
	}
	f := &setupFlags{cmd: cmd}
	for _, flag := range answerFlags {
		cmd.Flags().String(flag.name, "", flag.usage)
	}
	cmd.Flags().StringArrayVar(&f.sets, "set", nil, "any other setting, as `key=value`; may be repeated")
	cmd.Flags().StringVarP(&f.out, "out", "o", "bench.toml", "the `file` to write")
	cmd.Flags().BoolVar(&f.user, "user", false, "write the user's own bench file, which applies in every folder")
	cmd.Flags().BoolVarP(&f.yes, "yes", "y", false, "ask nothing, and take what is found")
	cmd.Flags().BoolVar(&f.force, "force", false, "replace the file if it exists")
	cmd.MarkFlagsMutuallyExclusive("out", "user")
	completeWith(cmd, "model", modelNames()...)
	completeWith(cmd, "camera", kinds.Cameras()...)
	completeWith(cmd, "display", kinds.Displays()...)
	completeWith(cmd, "trigger", "none", "handshake", "external", "line", "bytes")
	_ = cmd.RegisterFlagCompletionFunc("set", completeSet)
	cmd.RunE = func(*cobra.Command, []string) error { return badinput.Mark(f.setup()) }
	root.AddCommand(cmd)
}

func (f *setupFlags) setup() error {
	answers, err := f.answers()
	if err != nil {
		return err
	}
	request := setup.Request{Answers: answers, Path: f.out, User: f.user, Force: f.force, Screen: os.Stderr}
	if !f.yes && len(answers) == 0 {
		request.Keyboard = os.Stdin
	}
	written, err := do(f.cmd, request.Run)
	if err != nil {
		return err
	}
	fmt.Println("wrote", written.Path)
	s := written.Settings
	if s.Carrier.PeriodPx > 0 {
		fmt.Printf("it has a carrier of %g px at %g°, so put the iris and the camera on the first order\n", s.Carrier.PeriodPx, s.Carrier.AngleDeg)
	}
	if s.Run.Display == "bridge" || s.Camera.Kind == "bridge" {
		fmt.Println("first start the bridge: python -m slmrun.bridge devices.py (see docs/cameras.md)")
	}
	if written.Applies {
		fmt.Println("next: slmrun check")
	} else {
		fmt.Printf("next: slmrun check --bench \"%s\"\n", written.Path)
	}
	return nil
}

func (f *setupFlags) answers() (map[string]string, error) {
	answers := map[string]string{}
	for _, set := range f.sets {
		key, value, ok := strings.Cut(set, "=")
		if !ok {
			return nil, fmt.Errorf("--set %q is not of the form key=value, such as slm.sign=-1", set)
		}
		answers[strings.TrimSpace(key)] = strings.TrimSpace(value)
	}
	for _, answer := range answerFlags {
		if flag := f.cmd.Flags().Lookup(answer.name); flag.Changed {
			answers[answer.key] = flag.Value.String()
		}
	}
	return answers, nil
}
