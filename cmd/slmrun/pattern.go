package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/internal/tool/pattern"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// patternCommand is one use of "slmrun pattern".
type patternCommand struct {
	settings *settingsFlags
	options  pattern.Options
	plane    int
	duration time.Duration
	save     bool

	name   string
	panels *run.Panels
	scene  *scene.Scene
	frames []*wrap.Frame
}

func init() {
	p := &patternCommand{}
	cmd := &cobra.Command{
		Use:   "pattern [KIND | FILE]",
		Short: "Show a still pattern, for alignment and tests",
		Long: `Pattern shows one of these until Esc or Ctrl-C.

As gray levels, with no LUT or flatness map:
  flat          one level, --gray
  grating       stripes of two levels: 0 and --gray, or by default 0 and π
  checkerboard  squares of the same
  ramp          every level, across the panel
  bits          stripes that differ in one bit: a band for each, or just --bit
  FILE          your own PNG, BMP, TIFF, .npy or CSV, centred and never scaled

As phase, through the LUT, with the flatness map:
  blaze         a blazed grating
  carrier       the hologram of a run, without turbulence
  align         that with the aperture's rim, a cross and an F (the default)
  FILE --phase  your own, in radians

With carrier and align the arrow keys move the aperture by a pixel, or with Shift by ten.`,
		Example: `  slmrun pattern align --set aperture.diameter_px=800 --save
  slmrun pattern grating --period 16 --gray 128`,
		Args: cobra.MaximumNArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return pattern.Kinds, cobra.ShellCompDirectiveDefault
		},
		RunE: p.run,
	}
	p.settings = addSettingsFlags(cmd)
	addDisplayFlag(cmd)
	flags := cmd.Flags()
	flags.IntVar(&p.options.Gray, "gray", 0, "the `level` of a flat, or the upper one of a grating or checkerboard")
	flags.Float64Var(&p.options.PeriodPx, "period", 16, "of stripes or squares, in `pixels`")
	flags.Float64Var(&p.options.AngleDeg, "angle", 0, "where the pattern varies: toward higher columns at 0 `degrees`, higher rows at 90")
	flags.IntVar(&p.options.Bit, "bit", 0, "the one bit `plane` to show, from 0")
	flags.BoolVar(&p.options.Phase, "phase", false, "read FILE as radians")
	flags.IntVar(&p.plane, "plane", 0, "show it on plane `N` alone, from 1; the others show their carrier")
	flags.DurationVar(&p.duration, "duration", 0, "end after this `time`, such as 10s")
	flags.BoolVar(&p.save, "save", false, "write the aperture's centre and size to the bench file at the end")
	root.AddCommand(cmd)
}

func (p *patternCommand) run(cmd *cobra.Command, args []string) error {
	p.name = append(args, "align")[0]
	if err := p.prepare(cmd); err != nil {
		return badInput(err)
	}
	defer p.panels.Close()
	if err := p.panels.Open(p.scene); err != nil {
		return err
	}
	if _, err := p.panels.Put(p.frames...); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "showing %s, %v\n", p.name, p.panels)
	savePicture(p.panels, "", p.name)

	var err error
	if p.panels.Mode == run.Monitor || p.panels.Mode == run.Window {
		err = p.hold(cmd.Context())
	}
	if p.movable() {
		fmt.Printf("aperture.center_px = [%g, %g]\n", p.center()[0], p.center()[1])
	}
	if err != nil || !p.save {
		return err
	}
	return saveToBench(p.settings, profiles.Overrides{"aperture.center_px": p.center(), "aperture.diameter_px": p.scene.Planes[0].Pixels})
}

func (p *patternCommand) prepare(cmd *cobra.Command) error {
	if p.options.Gray < 0 || p.options.Bit < 0 || p.plane < 0 || p.duration < 0 {
		return errors.New("--gray, --bit, --plane and --duration cannot be negative")
	}
	if !cmd.Flags().Changed("gray") {
		p.options.Gray = pattern.Unset
	}
	if !cmd.Flags().Changed("bit") {
		p.options.Bit = pattern.Unset
	}
	settings, err := p.settings.load()
	if err != nil {
		return err
	}
	applyDisplayFlag(cmd, settings)
	settings.Changes = nil // an arrow key's would be overruled by a record's
	if p.panels, err = run.FindPanels(settings, warn); err != nil {
		return err
	}
	if p.scene, err = scene.New(settings, scene.Options{Monitors: p.panels.Monitors(), NoTurbulence: true}); err != nil {
		return err
	}
	warn(p.scene.Warnings()...)
	switch planes := len(p.scene.Planes); {
	case p.plane > planes:
		return fmt.Errorf("there is no --plane %d; they count from 1 to %d", p.plane, planes)
	case p.save && !p.movable():
		return errors.New("--save goes with the patterns align and carrier")
	case p.save && planes > 1:
		return errors.New("--save is for a single plane; copy each centre that is printed into its [[planes]]")
	}
	p.frames = p.scene.NewFrames()
	return p.draw()
}

func (p *patternCommand) draw() error {
	for i, plane := range p.scene.Planes {
		name := p.name
		if p.plane != 0 && p.plane != i+1 {
			name = "carrier"
		}
		hologram, err := p.scene.HologramConfig(i, 0)
		if err == nil {
			err = pattern.Draw(p.frames[plane.Panel], name, p.options, hologram)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *patternCommand) movable() bool { return p.name == "align" || p.name == "carrier" }

// center returns that of the aperture which the arrow keys move.
func (p *patternCommand) center() [2]float64 {
	hologram, _ := p.scene.HologramConfig(max(p.plane, 1)-1, 0) // draw has tried it
	doubled := hologram.Aperture.Min.Add(hologram.Aperture.Max)
	return [2]float64{float64(doubled.X-1) / 2, float64(doubled.Y-1) / 2}
}

// hold keeps the pattern up, and takes keys from its window and from the terminal.
func (p *patternCommand) hold(ctx context.Context) error {
	typed, restore := keys.Watch()
	defer restore()
	if p.movable() {
		fmt.Fprintln(os.Stderr, "the arrow keys move the aperture, with Shift by ten pixels; Esc ends")
	}
	ticker := time.NewTicker(20 * time.Millisecond)
	defer ticker.Stop()
	for began := time.Now(); p.duration == 0 || time.Since(began) < p.duration; {
		pressed, err := display.Poll()
		if err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		}
		for len(typed) > 0 {
			pressed = append(pressed, display.Key(<-typed))
		}
		if escaped, err := p.obey(pressed); escaped || err != nil {
			return err
		}
	}
	return nil
}

var arrows = map[display.Key][2]float64{
	display.KeyLeft: {-1, 0}, display.KeyRight: {1, 0}, display.KeyUp: {0, -1}, display.KeyDown: {0, 1},
}

// obey sums the arrows, so that a key held down cannot run ahead of the drawing.
func (p *patternCommand) obey(pressed []display.Key) (escaped bool, err error) {
	var right, down float64
	for _, key := range pressed {
		escaped = escaped || key == display.KeyEscape
		pixels, direction := 1.0, arrows[key&^display.KeyShift]
		if key&display.KeyShift != 0 {
			pixels = 10
		}
		right, down = right+pixels*direction[0], down+pixels*direction[1]
	}
	if !p.movable() || right == 0 && down == 0 {
		return escaped, nil
	}
	center := p.center()
	center = [2]float64{center[0] + right, center[1] + down}
	if _, err := p.scene.Change(profiles.Change{Plane: max(p.plane, 1), Overrides: profiles.Overrides{"aperture.center_px": center}}); err != nil {
		warn(err.Error())
		return escaped, nil
	}
	if err = p.draw(); err == nil {
		_, err = p.panels.Put(p.frames...)
	}
	fmt.Fprintf(os.Stderr, "centre at column %g, row %g\n", center[0], center[1])
	return escaped, err
}

// saveToBench sets keys in the bench file that applies, or in a new ./bench.toml.
func saveToBench(flags *settingsFlags, values profiles.Overrides) error {
	path, err := profiles.FindBench(flags.Bench)
	var document []byte
	if err == nil && path != "" {
		document, err = os.ReadFile(path)
	} else {
		path = "bench.toml"
	}
	if err == nil {
		document, err = profiles.Edit(document, values)
	}
	if err == nil {
		err = safefile.Replace(path, document)
	}
	if err != nil {
		return fmt.Errorf("cannot save to the bench file: %w", err)
	}
	fmt.Println("saved to", path)
	return nil
}
