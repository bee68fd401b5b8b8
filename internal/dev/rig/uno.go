package rig

import (
	"bytes"
	_ "embed"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"
)

//go:embed testdata/uno.c
var simulatorSource string

// Firmware is a sketch compiled for the Arduino Uno, with a simulator to run it.
type Firmware struct{ elf, simulator string }

// CompileSketch builds an .ino file against Arduino's own core.
func CompileSketch(t testing.TB, sketch string) Firmware {
	t.Helper()
	const arduino = "/usr/share/arduino/hardware/arduino/avr"
	Need(t, "avr-gcc", "gcc", arduino, "/usr/include/simavr/sim_avr.h")
	folder := t.TempDir()
	f := Firmware{elf: filepath.Join(folder, "sketch.elf"), simulator: filepath.Join(folder, "uno")}
	args := []string{"-mmcu=atmega328p", "-DF_CPU=16000000L", "-DARDUINO=10819", "-DDECIMAL_DIG=__DECIMAL_DIG__",
		"-Os", "-flto", "-fno-exceptions", "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections",
		"-I", arduino + "/cores/arduino", "-I", arduino + "/variants/standard", "-o", f.elf}
	for _, source := range strings.Fields(`main.cpp HardwareSerial.cpp HardwareSerial0.cpp Print.cpp abi.cpp
		WInterrupts.c hooks.c wiring.c wiring_analog.c wiring_digital.c`) {
		args = append(args, arduino+"/cores/arduino/"+source)
	}
	compile := func(stdin, compiler string, args ...string) {
		cmd := exec.Command(compiler, args...)
		cmd.Stdin = strings.NewReader(stdin)
		if text, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", compiler, err, text)
		}
	}
	source, err := os.ReadFile(sketch)
	if err != nil {
		t.Fatal(err)
	}
	compile("#include <Arduino.h>\n"+string(source), "avr-gcc", append(args, "-std=gnu++11", "-x", "c++", "-", "-lm")...)
	compile(simulatorSource, "gcc", "-O1", "-o", f.simulator, "-x", "c", "-", "-lsimavr", "-lelf")
	return f
}

// Wiring is what is connected to a simulated Uno.
type Wiring struct {
	// Jumper has the sketch heed the camera's "exposure active".
	Jumper bool
	// Exposure is 0 for a camera that ignores triggers, and negative for one that is always busy.
	Exposure time.Duration
	// Requests has the camera ask for a frame whenever it is idle.
	Requests bool
	// Millivolts is the photodiode's output.
	Millivolts int
}

// Event is something on a board's pins, timed by its processor's cycles.
type Event struct {
	At time.Duration
	// What is "rise" or "fall" of the pulse, the camera's "exposed" or "request", or "said <line>".
	What string
}

// Uno is a running board.
type Uno struct {
	// Port is its serial device.
	Port string
	log  bytes.Buffer
	stop func()
}

// Start runs the firmware until Stop or the end of the test.
func (f Firmware) Start(t testing.TB, w Wiring) *Uno {
	t.Helper()
	board, host, err := pty.Open()
	if err == nil {
		_, err = term.MakeRaw(int(host.Fd()))
	}
	if err != nil {
		t.Fatal(err)
	}
	defer board.Close()
	bit := map[bool]string{false: "0", true: "1"}
	u := &Uno{Port: host.Name()}
	cmd := exec.Command(f.simulator, f.elf, bit[w.Jumper], strconv.FormatInt(w.Exposure.Microseconds(), 10), bit[w.Requests], strconv.Itoa(w.Millivolts))
	cmd.Stdout, cmd.ExtraFiles = &u.log, []*os.File{board}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	u.stop = sync.OnceFunc(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		host.Close()
	})
	t.Cleanup(u.stop)
	return u
}

// Stop ends the simulation, and returns the events that begin with any of the prefixes.
func (u *Uno) Stop(prefixes ...string) []Event {
	u.stop()
	var events []Event
	for line := range strings.Lines(u.log.String()) {
		count, what, _ := strings.Cut(strings.TrimSpace(line), " ")
		cycles, err := strconv.ParseInt(count, 10, 64)
		if err == nil && slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(what, p) }) {
			events = append(events, Event{At: time.Duration(cycles) * time.Microsecond / 16, What: what})
		}
	}
	return events
}
