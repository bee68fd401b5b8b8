// Package setup writes a first bench file, from what is connected and what the operator says.
package setup

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
)

// Bench is a bench file in the making.
type Bench struct {
	// Monitors is nil without a desktop.
	Monitors []display.Monitor
	Ports    []trigger.Port
	// Answers maps settings to values as --set takes them.
	Answers map[string]string
}

// Complete checks the monitor and port that were named, finds those that were
// not, and gives each the name most likely to survive a restart.
func (b *Bench) Complete() (notes []string, err error) {
	for _, step := range []func() (string, error){b.completeMonitor, b.completePort, b.completeCamera, b.completeCarrier} {
		note, err := step()
		if err != nil {
			return nil, err
		}
		if note != "" {
			notes = append(notes, note)
		}
	}
	maps.DeleteFunc(b.Answers, func(_, answer string) bool { return answer == "" })
	return notes, nil
}

func (b *Bench) completeMonitor() (note string, err error) {
	if kind := b.Answers["run.display"]; kind != "" && !slices.Contains(kinds.Displays(), kind) {
		return "", fmt.Errorf("--display must be one of %s, not %q", strings.Join(kinds.Displays(), ", "), kind)
	}
	want := b.Answers["slm.monitor"]
	if want == bridge || b.Answers["run.display"] == bridge && (want == "" || want == "none") {
		delete(b.Answers, "slm.monitor")
		b.Answers["run.display"] = bridge
		return "", nil
	}
	if want == "" && len(b.Monitors) < 2 || want == "none" {
		delete(b.Answers, "slm.monitor")
		return "no monitor is named, so a run takes the only second monitor, or else shows a preview", nil
	}
	if b.Monitors == nil {
		return fmt.Sprintf("there is no desktop here to check the monitor %q on", want), nil
	}
	m, err := display.Choose(b.Monitors, cmp.Or(want, b.likelyMonitor()))
	if err != nil {
		return "", fmt.Errorf("--monitor: %w", err)
	}
	b.Answers["slm.monitor"] = m.Connector
	// A generic name may be another monitor's tomorrow.
	if byName, err := display.Choose(b.Monitors, m.Name); err == nil && byName == m && !strings.Contains(m.Name, "PnP") {
		b.Answers["slm.monitor"] = m.Name
	}
	if _, given := b.Answers["slm.model"]; !given && modelOf(m) != "" {
		b.Answers["slm.model"] = modelOf(m)
	}
	return "", nil
}

// likelyMonitor is the connector of the one monitor that calls itself an SLM, else of the only second one.
func (b *Bench) likelyMonitor() string {
	slms := slices.DeleteFunc(slices.Clone(b.Monitors), func(m display.Monitor) bool { return modelOf(m) == "" })
	if len(slms) == 1 {
		return slms[0].Connector
	}
	m, _ := display.Choose(b.Monitors, "")
	return m.Connector
}

func modelOf(m display.Monitor) string {
	for _, model := range profiles.Models() {
		if model.MonitorName != "" && strings.EqualFold(model.MonitorName, m.Name) {
			return model.Name
		}
	}
	return ""
}

// likelyPort is the only Arduino, else the only USB port. None is opened to
// find out, since that could fire a camera or upset an instrument.
func (b *Bench) likelyPort() string {
	const arduino = "2341:"
	for _, vendor := range []string{arduino, ""} {
		found := slices.DeleteFunc(slices.Clone(b.Ports), func(p trigger.Port) bool { return p.USB == "" || !strings.HasPrefix(p.USB, vendor) })
		if len(found) == 1 {
			return found[0].Name
		}
	}
	return ""
}

func (b *Bench) completePort() (note string, err error) {
	want := b.Answers["trigger.port"]
	if want != "" && b.Answers["trigger.mode"] == "" {
		b.Answers["trigger.mode"] = string(trigger.Handshake)
	}
	if mode := b.Answers["trigger.mode"]; mode == "" || mode == string(trigger.None) || want == virtual.Port {
		if port := b.likelyPort(); mode == "" && port != "" {
			note = fmt.Sprintf("no trigger is set up; --trigger handshake would use %s", port)
		}
		return note, nil
	}
	want = cmp.Or(want, b.likelyPort())
	if want == "" {
		return "", fmt.Errorf(`a trigger needs --port, since %d ports are connected and none stands out; "slmrun devices" lists them`, len(b.Ports))
	}
	b.Answers["trigger.port"] = want
	at := slices.IndexFunc(b.Ports, func(p trigger.Port) bool {
		return strings.EqualFold(p.Name, want) || strings.EqualFold(p.SerialNumber, want)
	})
	if at < 0 {
		return fmt.Sprintf(`the port %s is not among those found; "slmrun check" tries it`, want), nil
	}
	number := b.Ports[at].SerialNumber
	twin := slices.ContainsFunc(b.Ports, func(p trigger.Port) bool { return p != b.Ports[at] && p.SerialNumber == number })
	if number != "" && !twin && !strings.ContainsAny(number, `/\`) {
		b.Answers["trigger.port"] = number
	}
	return "", nil
}

// load checks the answers as a run would, files included.
func (b *Bench) load() (*profiles.Settings, []string, error) {
	sources := profiles.Sources{NoBench: true}
	for _, key := range slices.Sorted(maps.Keys(b.Answers)) {
		sources.Sets = append(sources.Sets, key+"="+b.Answers[key])
	}
	settings, warnings, err := profiles.Load(sources)
	if err != nil {
		return nil, nil, withoutFlag(err)
	}
	options := scene.Options{NoTurbulence: true}
	if m, err := display.Choose(b.Monitors, settings.SLM.Monitor); err == nil && len(settings.Planes) == 0 && settings.Run.Display != bridge {
		options.Monitors = []scene.Monitor{{Width: m.Bounds.Dx(), Height: m.Bounds.Dy(), RefreshRate: m.RefreshRate}}
	}
	sc, err := scene.New(settings, options)
	if err != nil {
		return nil, nil, withoutFlag(err)
	}
	warnings = append(warnings, sc.Warnings()...)
	for i := range warnings {
		warnings[i] = strings.TrimPrefix(warnings[i], setFlag)
	}
	return settings, warnings, nil
}

// setFlag starts the messages about every answer, whichever way it was given.
const setFlag = "--set: "

func withoutFlag(err error) error { return errors.New(strings.TrimPrefix(err.Error(), setFlag)) }
