package setup

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/profiles"
)

// interview asks until the input ends, and from then on takes what it would suggest.
type interview struct {
	*Bench
	ctx   context.Context
	lines <-chan string
	out   io.Writer
	err   error
}

// Interview fills Answers by asking.
func (b *Bench) Interview(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	lines := make(chan string)
	go func() {
		defer close(lines)
		for scanner := bufio.NewScanner(in); scanner.Scan(); {
			select {
			case lines <- scanner.Text():
			case <-ctx.Done():
				return
			}
		}
	}()
	v := &interview{Bench: b, ctx: ctx, lines: lines, out: out}
	v.say("Enter takes the answer in brackets.\n")
	v.askPanel()
	v.askResponse()
	v.askTrigger()
	v.askBridgePanel()
	v.askCamera()
	v.askHologram()
	return v.err
}

func (v *interview) say(format string, args ...any) {
	if v.err == nil {
		fmt.Fprintf(v.out, format+"\n", args...)
	}
}

// ask repeats a question until take accepts the answer, and the settings then load.
func (v *interview) ask(question, suggestion string, take func(answer string) error) {
	for v.err == nil {
		fmt.Fprint(v.out, question, strings.TrimSuffix(" ["+suggestion+"]", " []"), ": ")
		line, more := "", false
		select {
		case line, more = <-v.lines:
		case <-v.ctx.Done():
			v.err = v.ctx.Err()
		}
		if !more {
			fmt.Fprintln(v.out)
		}
		before := maps.Clone(v.Answers)
		// A file dragged into a terminal comes in quotes.
		err := take(cmp.Or(strings.Trim(line, " \t\"'\uFEFF"), suggestion))
		if err == nil {
			_, _, err = v.load()
		}
		if err == nil {
			return
		}
		v.Answers = before
		if !more {
			v.err = cmp.Or(v.err, fmt.Errorf("the answers ended too soon: %w", err))
		}
		v.say("  %v", err)
	}
}

const unknown = "unknown"

func (v *interview) set(key string) func(string) error {
	return func(answer string) error {
		if answer != unknown && answer != "none" {
			v.Answers[key] = answer
		}
		return nil
	}
}

// pick lets an answer be a number in a list that counts from 1.
func pick(names []string, take func(string) error) func(string) error {
	return func(answer string) error {
		if n, err := strconv.Atoi(answer); err == nil && n >= 1 && n <= len(names) {
			answer = names[n-1]
		}
		return take(answer)
	}
}

// choose takes one of the words, its number or its beginning.
func choose(words []string, take func(word string)) func(string) error {
	return pick(words, func(answer string) error {
		at := slices.IndexFunc(words, func(word string) bool { return strings.HasPrefix(word, strings.ToLower(answer)) })
		if at < 0 {
			return fmt.Errorf("choose one of %s", strings.Join(words, ", "))
		}
		take(words[at])
		return nil
	})
}

func (v *interview) askPanel() {
	var monitor display.Monitor
	if len(v.Monitors) > 0 {
		for _, m := range v.Monitors {
			v.say("  %v", m)
		}
		v.ask("Which monitor is the SLM, or bridge for a PCIe or USB panel?", cmp.Or(v.likelyMonitor(), "none"), func(answer string) (err error) {
			if answer == bridge {
				v.Answers["run.display"] = bridge
				return nil
			}
			v.Answers["slm.monitor"] = answer
			if answer != "none" {
				monitor, err = display.Choose(v.Monitors, answer)
			}
			return err
		})
		v.say("")
	}
	var names []string
	for i, model := range profiles.Models() {
		names = append(names, model.Name)
		v.say("  %d %s", i+1, model.Title)
	}
	v.ask("Which model is it, or other?", cmp.Or(modelOf(monitor), "other"), pick(names, func(answer string) error {
		v.Answers["slm.model"] = answer
		if answer == "other" {
			v.Answers["slm.model"] = ""
		}
		return nil
	}))
	if settings, _, err := v.load(); err == nil && settings.SLM.Pitch == 0 {
		v.ask("Its pixel pitch, such as 8 um", unknown, v.set("slm.pitch"))
	}
}

func (v *interview) askResponse() {
	v.ask("The wavelength on the panel, such as 633 nm", unknown, v.set("slm.wavelength"))
	v.ask("Its response: the gray of 2π (210), its stroke (2.9 pi) or a LUT file", unknown, func(answer string) error {
		key := "slm.lut"
		if _, err := strconv.ParseFloat(answer, 64); err == nil {
			key = "slm.two_pi_gray"
		} else if strings.HasSuffix(answer, "pi") || strings.HasSuffix(answer, "π") || strings.HasSuffix(answer, "rad") {
			key = "slm.stroke"
		}
		return v.set(key)(answer)
	})
	known := v.Answers["slm.lut"] + v.Answers["slm.two_pi_gray"] + v.Answers["slm.stroke"]
	if known != "" && v.Answers["slm.wavelength"] != "" {
		v.ask("The wavelength at which that holds", v.Answers["slm.wavelength"], v.set("slm.calibration_wavelength"))
	}
	v.ask("The vendor's flatness map", "none", v.set("slm.flatness"))
}

func (v *interview) askTrigger() {
	v.say(`
  1 none
  2 handshake: an Arduino with the slmtrig sketch
  3 external: the same, with the camera asking for each frame
  4 line: a pulse on a serial port's RTS or DTR
  5 bytes: another trigger box`)
	suggestion := "none"
	if v.likelyPort() != "" {
		suggestion = "handshake"
	}
	var mode string
	modes := []string{"none", "handshake", "external", "line", "bytes"}
	v.ask("How is the camera triggered?", suggestion, choose(modes, func(answer string) { mode = answer }))
	if mode != "none" {
		v.askPort(mode)
	}
	v.Answers["trigger.mode"] = mode
}

func (v *interview) askPort(mode string) {
	var names []string
	for i, port := range v.Ports {
		names = append(names, port.Name)
		v.say("  %d %v", i+1, port)
	}
	v.ask("On which port?", v.likelyPort(), pick(names, v.need("trigger.port")))
	if mode == "bytes" {
		v.ask("The bytes that start the pulse, such as [1, 32]", "", bracketed(v.need("trigger.on_bytes")))
		v.ask("The bytes that end it", "none", bracketed(v.set("trigger.off_bytes")))
		v.ask("The baud rate", "115200", v.set("trigger.baud"))
	}
	v.ask("How long does the liquid crystal take to settle?", "50 ms", v.set("trigger.settle"))
	v.ask("How long is an exposure?", "10 ms", v.set("trigger.exposure"))
}

func (v *interview) need(key string) func(string) error {
	return func(answer string) error {
		v.Answers[key] = answer
		if answer == "" {
			return fmt.Errorf("%s is needed", key)
		}
		return nil
	}
}

// bracketed reads "1, 32" as two bytes rather than as text.
func bracketed(take func(string) error) func(string) error {
	return func(answer string) error {
		if strings.Contains(answer, ",") && strings.Trim(answer, "0123456789, ") == "" {
			answer = "[" + answer + "]"
		}
		return take(answer)
	}
}
