//go:build !race

package console

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// holdAnswers stands between the page and the network. An answer is read whole
// before it is held, so the page has dealt with one that is released before the
// test can look again. However long it is held, it does not time out.
const holdAnswers = `
	const plain = fetch;
	Object.assign(window, { held: {}, sent: [], async fetch(path, options) {
		if (!path.startsWith("/api/")) return plain(path, options);
		const route = options.method + " " + path.split("?")[0];
		sent.push(route);
		const response = await plain(path, { ...options, signal: null });
		const body = await response.json();
		if (held[route]) await new Promise((release) => held[route].push(release));
		return { ok: response.ok, status: response.status, json: async () => body };
	} });
	true`

const (
	statusRoute    = "GET /api/status"
	alignmentRoute = "GET /api/alignment"
	changeRoute    = "PATCH /api/settings"
	stepRoute      = "POST /api/step"
	pauseRoute     = "POST /api/pause"
	resumeRoute    = "POST /api/resume"
)

// hold keeps the answers of a route from the page, from now on.
func (p tab) hold(route string) { evaluate[bool](p, fmt.Sprintf("held[%q] = []; true", route)) }

func (p tab) holds(route string) {
	p.Helper()
	p.sees(fmt.Sprintf("held[%q].length", route))
}

// pass lets the oldest answer of a route through, once there is one.
func (p tab) pass(route string) {
	p.Helper()
	p.holds(route)
	evaluate[bool](p, fmt.Sprintf("held[%q].shift()(); true", route))
}

// settle lets all answers through, the newest of each route first, and returns
// once Save, and so every action before it, has been answered.
func (p tab) settle() {
	p.Helper()
	evaluate[bool](p, "Object.values(held).flat().reverse().forEach((release) => release()); held = {}; true")
	p.click("#save")
	p.reads("#message", "bench")
}

// stall makes the actions that follow wait, as a step does for its camera.
func (p tab) stall() {
	p.hold(stepRoute)
	p.click("#step")
	p.holds(stepRoute)
}

// meddle has another client change the wind, and waits until the page shows it.
func (p tab) meddle() {
	p.Helper()
	p.expect(200, changeRoute, "flow.speed=3")
	p.sees("$('.speed').value == '3'")
}

func (p tab) press(selector, keys string) {
	evaluate[bool](p, fmt.Sprintf("$(%q).focus(); true", selector))
	p.do(chromedp.KeyEvent(keys))
}

func (p tab) has(expression, want string) {
	p.Helper()
	if got := evaluate[string](p, "String("+expression+")"); got != want {
		p.Errorf("%s is %q, want %q", expression, got, want)
	}
}

func (p tab) savesCenter(column, row float64) {
	p.Helper()
	p.settle()
	if got, want := (<-p.saved)["aperture.center_px"], [2]float64{column, row}; got != want {
		p.Errorf("saved the centre %v, want %v", got, want)
	}
}

// The aperture of small starts at 31.5, 23.5.
var lateAnswers = []struct {
	name, profile string
	run           func(tab)
}{
	{"the poll reads while a change does", small, func(p tab) {
		p.hold(statusRoute)
		p.holds(statusRoute)
		p.hold(changeRoute)
		p.enter("#column", "29.5")
		p.click("[data-arrow=ArrowUp]")
		p.holds(changeRoute)
		p.hold(alignmentRoute)
		p.pass(changeRoute)
		p.holds(alignmentRoute)
		p.pass(statusRoute)
		p.pass(statusRoute) // which tells of the change
		p.sees(fmt.Sprintf("held[%q].length == 2", alignmentRoute))
		p.pass(alignmentRoute)
		p.savesCenter(29.5, 22.5)
	}},
	{"a nudge after another client's move", small, func(p tab) {
		p.hold(statusRoute)
		p.holds(statusRoute)
		p.expect(200, changeRoute, `{"aperture.center_px": [20.5, 23.5]}`)
		p.click("[data-arrow=ArrowUp]")
		p.savesCenter(20.5, 22.5)
	}},
	{"settings from before a change", small, func(p tab) {
		p.hold(alignmentRoute)
		p.expect(200, changeRoute, "flow.speed=3")
		p.holds(alignmentRoute)
		evaluate[bool](p, fmt.Sprintf("window.late = held[%[1]q][0]; delete held[%[1]q]; true", alignmentRoute))
		p.click("[data-arrow=ArrowUp]")
		p.sees("$('#row').value == '22.5'")
		evaluate[bool](p, "late(); true")
		p.has("$('#row').value", "22.5")
	}},
	{"nudges round a typed centre", small, func(p tab) {
		p.stall()
		p.click("[data-arrow=ArrowRight]")
		p.enter("#column", "20.5")
		p.press("#hologram-box", strings.Repeat(kb.ArrowRight, 3))
		p.savesCenter(23.5, 23.5)
		if changes := p.currentStatus().Changes; changes != 3 {
			p.Errorf("%d changes, want 3, with the last nudges as one", changes)
		}
	}},
	{"a drag after a nudge", small, func(p tab) {
		p.stall()
		p.click("[data-arrow=ArrowUp]")
		p.drag("#marks", 0.5, 0.5, 0.5+4.0/64, 0.5)
		mark := evaluate[string](p, "$('#aperture').getAttribute('transform')")
		p.meddle()
		p.has("$('#aperture').getAttribute('transform')", mark)
		p.savesCenter(35.5, 22.5)
	}},
	{"nudges round a change of plane", twoPlanes, func(p tab) {
		p.stall()
		p.click("[data-arrow=ArrowUp]")
		p.press("#plane", kb.End)
		p.click("[data-arrow=ArrowDown]")
		p.settle()
		for i, want := range [][2]float64{{15.5, 22.5}, {47.5, 24.5}} {
			if got := ask[alignment](p.served, fmt.Sprint(alignmentRoute, "?plane=", i+1), "").CenterPx; got != want {
				p.Errorf("plane %d has the centre %v, want %v", i+1, got, want)
			}
		}
	}},
	{"the dial turned and turned back", small, func(p tab) {
		p.stall()
		p.drag(".dial", 0.5, 0.9, 0.9, 0.5)
		p.settle()
		p.has("$('.direction').value", "0")
	}},
	{"a step after the slider", small, func(p tab) {
		p.hold(changeRoute)
		p.press("#r0-slider", kb.Home+kb.End)
		p.click("#step")
		p.settle()
		p.has("sent.filter((route) => !route.startsWith('GET'))", changeRoute+","+changeRoute+","+stepRoute+",POST /api/save")
	}},
	{"choices outlast a poll", small, func(p tab) {
		p.stall()
		p.press("#r0-slider", kb.End)
		p.press("#outside", kb.End)
		p.click("#enabled")
		p.meddle()
		const choices = "[$('#r0-slider').value, $('#outside').value, $('#enabled').checked]"
		p.has(choices, "2.3,checkerboard,false")
		p.settle()
		p.has(choices, "2.3,checkerboard,false")
	}},
	{"typing replaces a value that has just changed", small, func(p tab) {
		p.press(".speed", "")
		p.meddle()
		p.do(chromedp.KeyEvent("12"))
		p.has("$('.speed').value", "12")
	}},
	{"typing outlasts the answer to the same text", small, func(p tab) {
		p.hold(changeRoute)
		p.enter("#period", "8.")
		p.do(chromedp.KeyEvent(kb.Backspace + "."))
		p.pass(changeRoute)
		p.meddle()
		p.do(chromedp.KeyEvent("5"))
		p.has("$('#period').value", "8.5")
	}},
	{"typing outlasts a seek", small, func(p tab) {
		p.hold("POST /api/seek")
		p.enter("#seek", "5")
		p.do(chromedp.KeyEvent("0"))
		p.pass("POST /api/seek")
		p.has("$('#seek').value", "50")
	}},
	{"a status from before a command", small, func(p tab) {
		p.hold(statusRoute)
		p.holds(statusRoute)
		p.click("#pause")
		p.reads("#state", "running")
		p.pass(statusRoute)
		p.has("$('#state').textContent", "running")
	}},
	{"resume and pause at once", small, func(p tab) {
		p.hold(statusRoute)
		p.hold(resumeRoute)
		p.click("#pause")
		p.click("#pause")
		p.pass(resumeRoute)
		p.has("sent.filter((route) => route.startsWith('POST'))", resumeRoute+","+pauseRoute)
	}},
	{"resume after a change", small, func(p tab) {
		p.hold(changeRoute)
		p.enter("#r0", "2")
		p.click("#pause")
		p.holds(changeRoute)
		p.has(fmt.Sprintf("sent.includes(%q)", resumeRoute), "false")
		p.pass(changeRoute)
		p.reads("#state", "running")
	}},
	{"a pause calls off a resume that waits", small, func(p tab) {
		p.hold(statusRoute)
		p.stall()
		p.click("#pause")
		p.has("$('#pause').textContent", "Pause")
		p.click("#pause")
		p.settle()
		p.has(fmt.Sprintf("sent.includes(%q)", resumeRoute), "false")
	}},
	{"a command answered after the stop", small, func(p tab) {
		p.hold(resumeRoute)
		p.click("#pause")
		p.holds(resumeRoute)
		p.expect(200, "POST /api/stop", "")
		p.reads("#state", "stopped")
		p.hold(statusRoute)
		p.holds(statusRoute)
		p.pass(resumeRoute)
		p.has("$('#state').textContent", "stopped")
	}},
	{"a refusal outlasts an earlier command", small, func(p tab) {
		p.hold(pauseRoute)
		p.click("#pause")
		p.reads("#state", "running")
		p.click("#pause")
		p.enter("#r0", "none")
		p.reads("#message", "Refused")
		p.pass(pauseRoute)
		p.has("$('#message').textContent.startsWith('Refused')", "true")
	}},
}

func testLateAnswers(t *testing.T, browser context.Context) {
	for _, test := range lateAnswers {
		t.Run(test.name, func(t *testing.T) {
			p := serve(t, test.profile, "").open(browser, "")
			p.sees("$('#save').matches(':enabled')")
			evaluate[bool](p, holdAnswers)
			test.run(p)
		})
	}
}
