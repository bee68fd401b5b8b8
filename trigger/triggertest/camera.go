// Package triggertest has a camera that speaks the trigger protocol on a
// pseudo-terminal, for tests on Unix.
package triggertest

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/slmrun/slmrun/internal/sys/clock"
)

// Reply is what the camera does about a trigger.
type Reply int

const (
	// Done answers "D <frame>".
	Done Reply = iota
	// Refuse answers "E <frame> camera busy".
	Refuse
	// Silent does not answer.
	Silent
	// Unplug closes the port.
	Unplug
)

// Config is a camera's behaviour. The zero value answers everything at once.
type Config struct {
	// Seed decides the delays and the noise.
	Seed uint64
	// MaxDelay is the longest of the exposures, which are uniformly distributed.
	MaxDelay time.Duration
	// Noise splits replies, and mixes them with garbage, chatter and stale replies.
	Noise bool
	// External asks for a frame after greeting a host and after each exposure.
	External bool
	// Reset is how long the camera is deaf after the first line that it is sent.
	Reset time.Duration
	// OnTrigger, unless nil, is called during each exposure, on the camera's goroutine.
	OnTrigger func(frame int64) Reply
	// Reading answers "A" and any line that ends in "?". If nil the answer is 0.
	Reading func() float64
}

// Trigger is a "T" line that the camera received.
type Trigger struct {
	Frame int64
	Pulse time.Duration
	// At is on the clock of trigger.Shot.
	At time.Time
}

// Camera is a running fake camera. Hosts may open its port one after another.
type Camera struct {
	config       Config
	random       *rand.Rand
	device, host *os.File
	stopped      chan struct{}

	mu       sync.Mutex
	triggers []Trigger
	fault    error
}

// Start plugs in a camera.
func Start(config Config) (*Camera, error) {
	device, host, err := openTerminal()
	if err != nil {
		return nil, fmt.Errorf("opening a pseudo-terminal: %w", err)
	}
	c := &Camera{config: config, random: rand.New(rand.NewPCG(config.Seed, 0)), device: device, host: host, stopped: make(chan struct{})}
	go c.serve()
	return c, nil
}

// Port is the device name to open.
func (c *Camera) Port() string { return c.host.Name() }

// Triggers returns all that were received so far.
func (c *Camera) Triggers() []Trigger {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.triggers)
}

// Close unplugs the camera, and reports the first line it was sent that is
// not in the protocol. It must not be called from OnTrigger.
func (c *Camera) Close() error {
	c.device.Close()
	<-c.stopped
	return c.fault
}

func (c *Camera) serve() {
	defer close(c.stopped)
	defer c.host.Close()
	defer c.device.Close()
	var awake time.Time
	for lines := bufio.NewScanner(c.device); lines.Scan(); {
		if awake.IsZero() {
			awake = time.Now().Add(c.config.Reset)
		}
		if !time.Now().Before(awake) && !c.answer(lines.Text()) {
			return
		}
	}
}

// answer reports whether the camera is still plugged in.
func (c *Camera) answer(line string) bool {
	var frame, micros int64
	switch _, err := fmt.Sscanf(line, "T %d %d", &frame, &micros); {
	case err == nil:
		return c.expose(Trigger{Frame: frame, Pulse: time.Duration(micros) * time.Microsecond, At: clock.Time()})
	case line == "HELLO":
		share(c.host)
		c.say("SLMTRIG 1")
		c.ask()
	case line == "A" || strings.HasSuffix(line, "?"):
		value := 0.0
		if c.config.Reading != nil {
			value = c.config.Reading()
		}
		c.say(fmt.Sprint(value))
	case c.fault == nil:
		c.fault = fmt.Errorf("the camera was sent %q", line)
	}
	return true
}

func (c *Camera) expose(t Trigger) bool {
	c.mu.Lock()
	c.triggers = append(c.triggers, t)
	c.mu.Unlock()
	if c.config.Noise && c.random.IntN(4) == 0 {
		c.say(fmt.Sprint("D ", t.Frame-1))
	}
	reply := Done
	if c.config.OnTrigger != nil {
		reply = c.config.OnTrigger(t.Frame)
	}
	if c.config.MaxDelay > 0 {
		time.Sleep(time.Duration(c.random.Int64N(int64(c.config.MaxDelay))))
	}
	switch reply {
	case Done:
		c.say(fmt.Sprint("D ", t.Frame))
		c.ask()
	case Refuse:
		c.say(fmt.Sprint("E ", t.Frame, " camera busy"))
	}
	return reply != Unplug
}

func (c *Camera) ask() {
	if c.config.External {
		c.say("N")
	}
}

// say ignores failures, which the next read meets too.
func (c *Camera) say(line string) {
	if !c.config.Noise {
		_, _ = c.device.WriteString(line + "\n")
		return
	}
	noise := []string{"", "", "", "\n", "# sensor at 31 C\r\n", "\x00\xff\xfe\n", "DONE\n", "D\n", "D 1x\n"}
	text := noise[c.random.IntN(len(noise))] + line + "\r\n"
	cut := c.random.IntN(len(text))
	_, _ = c.device.WriteString(text[:cut])
	if c.random.IntN(8) == 0 {
		time.Sleep(100 * time.Microsecond)
	}
	_, _ = c.device.WriteString(text[cut:])
}
