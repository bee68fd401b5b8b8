// Package rig gives a test a private X desktop with several monitors, and looks
// at it from outside the program under test.
package rig

import (
	"bufio"
	"fmt"
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jezek/xgb"
	"github.com/jezek/xgb/xproto"
)

// Desktop is a running X server. Monitor 0, DUMMY0, is the primary one, and the
// SLMs DUMMY1, DUMMY2… stand to its right. All run at 60 Hz, without vsync.
type Desktop struct {
	t        testing.TB
	display  string
	monitors []image.Rectangle
	conn     *xgb.Conn
	root     xproto.Window
}

const serverConfig = `Section "ServerFlags"
  Option "AutoAddDevices" "false"
  Option "AutoAddGPU" "false"
EndSection
Section "Device"
  Identifier "dummy"
  Driver "dummy"
  VideoRam 262144
EndSection
Section "Screen"
  Identifier "desktop"
  Device "dummy"
  DefaultDepth 24
  SubSection "Display"
    Depth 24
    Virtual %d %d
  EndSubSection
EndSection
`

// Debian's Xorg on the PATH is a wrapper that refuses users away from the console.
const server = "/usr/lib/xorg/Xorg"

// Need skips the test if a program or file is missing, or in CI fails it.
func Need(t testing.TB, names ...string) {
	t.Helper()
	for _, name := range names {
		_, err := exec.LookPath(name)
		if filepath.IsAbs(name) {
			_, err = os.Stat(name)
		}
		if err != nil && os.Getenv("CI") != "" {
			t.Fatal(err)
		} else if err != nil {
			t.Skipf(`%s is missing: "make test" installs it`, name)
		}
	}
}

// Start runs a desktop until the test ends, with a 1280×720 primary monitor and
// SLMs of the given sizes, by default one of 1920×1080.
func Start(t testing.TB, slms ...image.Point) *Desktop {
	t.Helper()
	Need(t, server, "/usr/lib/xorg/modules/drivers/dummy_drv.so", "xrandr")
	if len(slms) == 0 {
		slms = []image.Point{{1920, 1080}}
	}
	d := &Desktop{t: t}
	var whole image.Rectangle
	for _, size := range append([]image.Point{{1280, 720}}, slms...) {
		bounds := image.Rectangle{Max: size}.Add(image.Pt(whole.Max.X, 0))
		d.monitors, whole = append(d.monitors, bounds), whole.Union(bounds)
	}
	d.startServer(whole.Size())

	layout := []string{"--output", "DUMMY0", "--primary"}
	for i, bounds := range d.monitors {
		mode := d.AddMode(i, bounds.Size(), 60)
		layout = append(layout, "--output", output(i), "--mode", mode, "--pos", fmt.Sprintf("%dx0", bounds.Min.X))
	}
	d.Run("xrandr", layout...)

	var err error
	d.conn, err = xgb.NewConnDisplay(d.display)
	d.must(err)
	t.Cleanup(d.conn.Close)
	d.root = xproto.Setup(d.conn).DefaultScreen(d.conn).Root
	return d
}

func output(monitor int) string { return fmt.Sprint("DUMMY", monitor) }

func (d *Desktop) must(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d *Desktop) startServer(size image.Point) {
	folder := d.t.TempDir()
	config, log := filepath.Join(folder, "xorg.conf"), filepath.Join(folder, "xorg.log")
	d.must(os.WriteFile(config, fmt.Appendf(nil, serverConfig, size.X, size.Y), 0o644))
	cmd := exec.Command(server, "-displayfd", "1", "-config", config, "-logfile", log, "-noreset", "-nolisten", "tcp", "-novtswitch", "-sharevts")
	numbers, err := cmd.StdoutPipe()
	d.must(err)
	d.background(cmd)
	number, err := bufio.NewReader(numbers).ReadString('\n')
	if err != nil {
		text, _ := os.ReadFile(log)
		d.t.Fatalf("Xorg did not start: %v\n%s", err, text)
	}
	d.display = ":" + strings.TrimSpace(number)
}

// background runs cmd until the test ends.
func (d *Desktop) background(cmd *exec.Cmd) {
	d.must(cmd.Start())
	d.t.Cleanup(func() {
		_ = cmd.Process.Signal(os.Interrupt)
		_ = cmd.Wait()
	})
}

// Display is the value for DISPLAY.
func (d *Desktop) Display() string { return d.display }

// Env is "DISPLAY=:n".
func (d *Desktop) Env() string { return "DISPLAY=" + d.display }

func (d *Desktop) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Env = append(os.Environ(), d.Env())
	return cmd
}

// Run runs a program on the desktop and returns its output. It may be called from any goroutine.
func (d *Desktop) Run(program string, args ...string) string {
	d.t.Helper()
	text, err := d.command(program, args...).CombinedOutput()
	if err != nil {
		d.t.Errorf("%s %s: %v\n%s", program, strings.Join(args, " "), err, text)
	}
	return string(text)
}

// AddMode offers a monitor another mode, and returns its name.
func (d *Desktop) AddMode(monitor int, size image.Point, hertz int) string {
	name := fmt.Sprintf("rig%d-%dx%d-%d", monitor, size.X, size.Y, hertz)
	total := size.Add(image.Pt(160, 40))
	timings := fmt.Sprint(float64(total.X*total.Y*hertz)/1e6, size.X, size.X+48, size.X+80, total.X, size.Y, size.Y+3, size.Y+8, total.Y)
	d.Run("xrandr", append([]string{"--newmode", name}, strings.Fields(timings)...)...)
	d.Run("xrandr", "--addmode", output(monitor), name)
	return name
}

// Unplug switches a monitor off. It may be called from any goroutine.
func (d *Desktop) Unplug(monitor int) { d.Run("xrandr", "--output", output(monitor), "--off") }
