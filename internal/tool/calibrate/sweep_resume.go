package calibrate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/text"
)

// An earlierSweep is what a sweep's file holds when the sweep is resumed.
type earlierSweep struct {
	path     string
	notes    map[string]string // each comment "# key: value"
	grays    []int
	readings []float64
	length   int64 // bytes up to the end of the last whole line
}

func readEarlierSweep(path string) (*earlierSweep, error) {
	data, err := text.ReadFile(path, 16<<20)
	if err != nil {
		return nil, fmt.Errorf("there is no sweep to resume: %w", err)
	}
	data = data[:bytes.LastIndexByte(data, '\n')+1] // a torn last row is measured again
	e := &earlierSweep{path: path, notes: map[string]string{}, length: int64(len(data))}
	header, rows, found := strings.Cut(strings.ReplaceAll(string(data), "\r", ""), "\ngray,")
	if !found || !strings.HasPrefix(header, "# slmrun sweep, version 1\n") {
		return nil, fmt.Errorf("%s is not a sweep as this slmrun writes it, so it cannot be resumed; sweep again into a new file", path)
	}
	for line := range strings.Lines(header) {
		key, value, _ := strings.Cut(strings.TrimPrefix(line, "# "), ": ")
		e.notes[key] = strings.TrimSpace(value)
	}
	for _, row := range strings.Fields(rows)[1:] {
		var gray int
		var reading float64
		if _, err := fmt.Sscanf(row, "%d,%g", &gray, &reading); err != nil {
			return nil, fmt.Errorf("%s: the row %.40q is not a gray and a reading; restore the file, or sweep again into a new one", path, row)
		}
		e.grays, e.readings = append(e.grays, gray), append(e.readings, reading)
	}
	// Where the comments do not give the step and the repeats, the rows do.
	if second := slices.IndexFunc(e.grays, func(gray int) bool { return gray > 0 }); second > 0 && e.notes["step"] == "" {
		e.notes["step"], e.notes["average"] = strconv.Itoa(e.grays[second]), strconv.Itoa(second)
	}
	return e, nil
}

// impose gives the options the file's values, and refuses any that differ.
func (e *earlierSweep) impose(o *SweepOptions) error {
	method := calibration.Method(e.notes["method"])
	if o.Method != "" && o.Method != method {
		return fmt.Errorf("%s was begun with --method %s, not %s; leave that flag out", e.path, method, o.Method)
	}
	o.Method = method
	for flag, option := range map[string]*int{"step": &o.Step, "average": &o.Repeats, "period": &o.Period, "plane": &o.Plane} {
		recorded, err := strconv.Atoi(strings.TrimSuffix(e.notes[flag], " px"))
		if err != nil {
			continue
		}
		if *option != 0 && *option != recorded {
			return fmt.Errorf("%s was begun with --%s %d, not %d; leave that flag out", e.path, flag, recorded, *option)
		}
		*option = recorded
	}
	return nil
}

// checkAgainst refuses a file whose rows are not the procedure's first.
func (e *earlierSweep) checkAgainst(p *Procedure) error {
	if bits := e.notes["bits"]; bits != strconv.Itoa(p.Frame.Bits) {
		return fmt.Errorf("%s was begun at %s bits, and the panel is now set to %d", e.path, bits, p.Frame.Bits)
	}
	if was := e.notes["wavelength"]; was != "" && was != fmt.Sprintf("%.7g nm", p.Wavelength*1e9) {
		return fmt.Errorf("%s was begun at %s, which slm.wavelength no longer is", e.path, was)
	}
	grays := p.Grays()
	for i, gray := range e.grays {
		if i >= len(grays)*p.Repeats || gray != grays[i/p.Repeats] {
			return fmt.Errorf("%s: reading %d is of gray %d, which is out of order; restore the file, or sweep again into a new one", e.path, i+1, gray)
		}
	}
	return nil
}

func (e *earlierSweep) reopen() (*os.File, error) {
	if err := os.Truncate(e.path, e.length); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(e.path, os.O_WRONLY|os.O_APPEND, 0)
	if errors.Is(err, os.ErrPermission) {
		err = badinput.Errorf("%v; close any program that has the file open", err)
	}
	return file, err
}

// checkResumed refuses another detector than the sweep began with, and warns if
// the light has changed: it reads the brightest gray so far once more.
func (s *sweeper) checkResumed(ctx context.Context, detector Detector) error {
	e := s.earlier
	if was := e.notes["detector"]; was != strings.Join(strings.Fields(detector.Name), " ") {
		return badinput.Errorf("%s was begun with the detector %q, and this is %q; give the same flags or program as then", e.path, was, detector.Name)
	}
	if detector.Camera || s.Method == calibration.Fringes || len(e.readings) < 2 {
		return nil
	}
	low, high := slices.Min(e.readings), slices.Max(e.readings)
	brightest := e.grays[slices.Index(e.readings, high)]
	if err := s.showGray(ctx, brightest); err != nil {
		return err
	}
	now, err := detector.read(ctx, len(e.grays), brightest)
	// Until the readings have risen well above their scatter, the test would see only noise.
	scatter := math.Abs(e.readings[1]-e.readings[0]) + math.Abs(e.readings[len(e.readings)-1]-e.readings[len(e.readings)-2])
	if err == nil && math.Abs(now-high) > 0.1*(high-low)+3*scatter {
		s.bench.Warn(fmt.Sprintf("gray %d read %.4g before the break and reads %.4g now, so the light has changed; look at the fit's plot, or sweep again into a new file", brightest, high, now))
	}
	return err
}
