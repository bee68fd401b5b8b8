//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// A measure is a run of slmrun, or an inner loop of this program.
type measure struct {
	name     string
	cores    int
	frames   int
	settings string // separated by spaces
	inner    string
	// oursAlone marks what only this source can do, so that no other binary is asked.
	oursAlone bool
	long      bool
}

// reference is 1024×1024 of von Kármán through a LUT, moving 7.3 px a frame at 30°.
const reference = "slm.width=1024 slm.height=1024 slm.lut=lut.csv turbulence.spectrum=von_karman " +
	"turbulence.diameter=1 turbulence.r0=0.1 turbulence.outer_scale=5 flow.speed=7.12890625 flow.direction_deg=30 "

const lab = "slm.width=1920 slm.height=1200 slm.lut=lut.csv slm.flatness=flatness.png slm.flatness_period=256 " +
	"carrier.period_px=8.3 carrier.angle_deg=20 slm.refresh_rate=60 flow.time_step=realtime "

func layers(count int, speed float64) string {
	var list []string
	for i := range count {
		list = append(list, fmt.Sprintf("{weight=1,speed=%g,direction_deg=%d}", speed, (30+90*i)%360))
	}
	return "flow.layers=[" + strings.Join(list, ",") + "]"
}

var measures = []measure{
	{name: "copy of a float32 frame, 1024×1024", cores: 1, inner: "copy"},
	{name: "frozen flow, 1024×1024", cores: 1, frames: 4000, settings: reference},
	{name: "frozen flow, 1024×1024", cores: 2, frames: 8000, settings: reference},
	{name: "  ten times the pixels", cores: 1, frames: 500, settings: reference + "slm.width=3238 slm.height=3238 turbulence.diameter=3.162109375"},
	{name: "  ten layers", cores: 1, frames: 800, settings: reference + layers(10, 7.12890625)},
	{name: "  boiling by eddy, 0.1 s", cores: 1, frames: 100, settings: reference + "flow.boiling=eddy flow.boiling_time=0.1", oursAlone: true},
	{name: "independent screens, 1024×1024", cores: 1, frames: 400, settings: reference + "flow.mode=independent"},
	{name: "phase to gray, 1920×1080, 2π gray", cores: 1, inner: "linear"},
	{name: "phase to gray, 1920×1080, 8-bit LUT", cores: 1, inner: "lut8"},
	{name: "phase to gray, 1920×1080, 10-bit LUT", cores: 1, inner: "lut10"},
	{name: "built-in profile, 1920×1080", cores: 2, frames: 5000},
	{name: "built-in profile, 3840×2160", cores: 2, frames: 1000, settings: "slm.width=3840 slm.height=2160"},
	{name: "real time, carrier, flatness, 1920×1200", cores: 1, frames: 1000, settings: lab},
	{name: "real time, carrier, flatness, 1920×1200", cores: 2, frames: 2000, settings: lab},
	{name: "start to exit with one frame, 1920×1080", cores: 2, frames: 1},
	{name: "real time, a million frames", cores: 2, frames: 1_000_000, settings: lab, long: true},
}

type result struct {
	seconds float64 // a frame
	// cpuSeconds is the processor time a frame on all cores, with the start included.
	cpuSeconds float64
	mebibytes  float64 // the most resident
}

// best takes each contender's quickest of three tries, since other work only ever
// adds time. They take turns, so that a slow spell of the machine meets them all.
func (m measure) best(contenders []contender) ([]result, error) {
	if m.oursAlone || m.inner != "" {
		contenders = contenders[:1]
	}
	tries, best := 3, make([]result, len(contenders))
	if m.long {
		tries = 1
	}
	for try := range tries {
		for i, c := range contenders {
			r, err := m.try(c)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", c.name, err)
			}
			if try > 0 {
				r.seconds, r.cpuSeconds = min(r.seconds, best[i].seconds), min(r.cpuSeconds, best[i].cpuSeconds)
			}
			best[i] = r
		}
	}
	return best, nil
}

var ratePattern = regexp.MustCompile(`rate ([0-9.]+) frames/s`)

func (m measure) try(c contender) (r result, err error) {
	out := filepath.Join(c.dir, "run")
	defer os.RemoveAll(out)
	program, frames := m.arguments(c, "none", out), m.frames
	if m.inner != "" {
		self, err := os.Executable()
		if err != nil {
			return r, err
		}
		program, frames = []string{self, "-inner", m.inner}, innerFrames
	}
	cmd := m.command(c, program)
	began := time.Now()
	output, err := cmd.CombinedOutput()
	if err != nil {
		return r, fmt.Errorf("%w\n%s", err, output)
	}
	r.seconds = time.Since(began).Seconds()
	r.cpuSeconds = (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds() / float64(frames)
	r.mebibytes = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	if found := ratePattern.FindSubmatch(output); found != nil {
		var rate float64
		rate, err = strconv.ParseFloat(string(found[1]), 64)
		r.seconds = 1 / rate
	} else if m.frames != 1 {
		err = fmt.Errorf("no rate in the output:\n%s", output)
	}
	return r, err
}

// command pins a program to the measure's cores.
func (m measure) command(c contender, program []string) *exec.Cmd {
	cmd := exec.Command("taskset", slices.Concat([]string{"-c", fmt.Sprint("0-", m.cores-1)}, program)...)
	cmd.Dir, cmd.Env = c.dir, append(os.Environ(), c.environment...)
	return cmd
}

func (m measure) arguments(c contender, display, out string) []string {
	arguments := []string{
		c.binary, "--profile", "kolmogorov_r0_5cm", "--bench", "bench.toml", "--set", "seed=1",
		"--display", display, "--frames", strconv.Itoa(m.frames), "--out", out,
	}
	for setting := range strings.FieldsSeq(m.settings) {
		arguments = append(arguments, "--set", setting)
	}
	return arguments
}
