//go:build !race

package console

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/internal/run"
)

// A tab is the page of a served run, in headless Chromium.
type tab struct {
	*served
	ctx context.Context
}

// chromedp turns the sandbox off by itself, and only for root.
func startBrowser(t *testing.T) context.Context {
	rig.Need(t, "chromium")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath("chromium"), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

func (s *served) open(browser context.Context, fragment string) tab {
	p := tab{s, browser}
	p.do(chromedp.EmulateViewport(1366, 640), chromedp.Navigate(s.URL()+fragment))
	return p
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	p.must(chromedp.Do(p.ctx, steps...))
}

func evaluate[T any](p tab, expression string) T {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T]("{ const $ = (s) => document.querySelector(s); "+expression+" }"))
	p.must(err)
	return value
}

func (p tab) until(what string, holds func() bool) {
	p.Helper()
	for began := time.Now(); !holds(); time.Sleep(30 * time.Millisecond) {
		if time.Since(began) > time.Minute {
			p.Fatalf("still waiting for %s; the page says:\n%s", what, evaluate[string](p, "document.body.innerText"))
		}
	}
}

func (p tab) sees(condition string) {
	p.Helper()
	p.until(condition, func() bool { return evaluate[bool](p, "Boolean("+condition+")") })
}

func (p tab) reads(selector, text string) {
	p.Helper()
	p.sees(fmt.Sprintf("$(%q).textContent.includes(%q)", selector, text))
}

func (p tab) click(selector string) {
	p.Helper()
	p.sees(fmt.Sprintf("$(%q)?.matches(':enabled')", selector))
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p tab) enter(selector, text string) {
	p.Helper()
	p.sees(fmt.Sprintf("$(%q)?.matches(':enabled')", selector))
	evaluate[bool](p, fmt.Sprintf("$(%[1]q).focus(); $(%[1]q).select(); true", selector))
	p.do(chromedp.KeyEvent(text + kb.Enter))
}

// drag goes between two places in an element, given as fractions of its size.
func (p tab) drag(selector string, fromX, fromY, toX, toY float64) {
	box := evaluate[struct{ X, Y, Width, Height float64 }](p, fmt.Sprintf("$(%q).getBoundingClientRect().toJSON()", selector))
	p.do(chromedp.DragAndDropXY(box.X+fromX*box.Width, box.Y+fromY*box.Height, box.X+toX*box.Width, box.Y+toY*box.Height, 3))
}

// photograph leaves a screenshot in $SLMRUN_SCREENSHOTS, if that is set.
func (p tab) photograph(name string) {
	if dir := os.Getenv("SLMRUN_SCREENSHOTS"); dir != "" {
		file, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
		p.must(err)
		p.must(os.WriteFile(filepath.Join(dir, name+".png"), file, 0o666))
	}
}

// grays counts the values of red in a canvas.
func grays(id string) string {
	return fmt.Sprintf("new Set($('#%s').getContext('2d').getImageData(0, 0, 640, 640).data.filter((_, i) => i %% 4 == 0)).size", id)
}

func TestPage(t *testing.T) {
	browser := startBrowser(t)
	for _, test := range []struct {
		name string
		run  func(*testing.T, context.Context)
	}{{"controls", testControls}, {"token, layers and planes", testTokenLayersAndPlanes}, {"layout", testLayout}, {"late answers", testLateAnswers}} {
		t.Run(test.name, func(t *testing.T) { test.run(t, browser) })
	}
}

func testControls(t *testing.T, browser context.Context) {
	const markup = `<img src=x onerror="document.body.remove()"> & <b>bold</b>`
	p := serve(t, small, "", "run.display=virtual", "description='"+markup+"'").open(browser, "")
	p.reads("#description", markup)
	p.reads("#message", "No frame")
	p.click("#step")
	p.reads("#panel", "64×48 px · frame 0")
	p.sees(grays("hologram") + " > 100 && " + grays("phase") + " > 30 && " + grays("far_field") + " > 100")

	p.enter("#r0", "2,5")
	p.reads("#strength", "D/r₀ 20")
	p.reads("#message", "from frame 1")
	p.enter("#r0", "<i>1</i>")
	p.reads("#message", "<i>1</i>")
	p.sees("$('#r0').value == '2.5' && !$('#message *, #description *')")
	p.photograph("refusal")
	p.enter("#r0", "80 mm")
	p.enter(".speed", "12")
	p.drag(".dial", 0.5, 0.8, 0.5, 0.9)
	p.enter("#period", "8")
	p.enter("#angle", "45")
	p.enter("#column", "29.5")
	p.click("[data-arrow=ArrowUp]")
	p.sees("$('#row').value == '22.5'")
	p.drag("#marks", 0.5, 0.5, 0.5+4.0/64, 0.5)
	p.click("#save")
	p.reads("#message", "to bench.toml")
	if s := p.inForce(0); math.Abs(s.Turbulence.R0-0.08) > 1e-12 || s.Flow.Speed != 12 || s.Flow.DirectionDeg != 90 || s.Carrier.PeriodPx != 8 || s.Carrier.AngleDeg != 45 {
		t.Errorf("the run has %+v, %+v, %+v", s.Turbulence, s.Flow, s.Carrier)
	}
	if saved := <-p.saved; saved["aperture.center_px"] != [2]float64{33.5, 22.5} {
		t.Errorf("saved %v", saved)
	}
	p.drag("#r0-slider", 0.9, 0.5, 0.02, 0.5)
	p.until("a weak r0", func() bool { return p.inForce(0).Turbulence.R0 == 5 })

	p.click("#enabled")
	p.enter("#seek", "500")
	p.reads("#panel", "frame 500")
	p.reads("#far-figures", "peak 1.0")
	p.photograph("turbulence-off")
	p.expect(200, "PATCH /api/settings", "flow.speed=3") // by another client
	p.sees("$('.speed').value == '3'")
	p.click("#pause")
	p.reads("#state", "running")
	p.reads("#rate", "Hz")
	p.click("#stop")
	p.reads("#stop", "Sure?")
	if p.currentStatus().State != run.Running {
		t.Error("one click stopped the run")
	}
	p.click("#stop")
	p.reads("#state", "stopped")
	p.sees("$('#step').matches(':disabled')")
}

func testTokenLayersAndPlanes(t *testing.T, browser context.Context) {
	p := serve(t, twoPlanes, "s3cret", "flow.layers=[{weight=2, speed=5}, {weight=1, speed=8, direction_deg=90}]").open(browser, "#token=wrong")
	p.reads("#gate-error", "wrong")
	p.photograph("token")
	p.enter("#token", "s3cret")
	p.click("#step")
	p.reads("#panel", "frame 0")
	evaluate[bool](p, "$('#plane').value = 2; $('#plane').dispatchEvent(new Event('change'))")
	p.reads("#diameter", "plane 2")
	p.enter(".wind:last-child .speed", "20")
	p.reads("#message", "from frame 1")
	if first, second := p.inForce(1).Flow.Layers, p.inForce(2).Flow.Layers; first[1].Speed != 8 || second[1].Speed != 20 || second[0].Speed != 5 {
		t.Errorf("the planes have the layers %v and %v", first, second)
	}
	if address := evaluate[string](p, "location.href"); strings.Contains(address, "token") {
		t.Errorf("the token stays in the address %s", address)
	}
	p.photograph("planes")
	p.Close()
	p.reads("#state", "offline")
	p.photograph("offline")
}

func testLayout(t *testing.T, browser context.Context) {
	p := serve(t, "kolmogorov_r0_5cm", "", "seed=3", "run.display=virtual", "aperture.diameter_px=1000", "carrier.period_px=12", "carrier.angle_deg=30", "run.frames=36000").open(browser, "")
	p.click("#pause")
	p.reads("#panel", "1920×1080")
	p.reads("#rate", "Hz")
	p.photograph("running")
	p.click("#pause")
	p.reads("#state", "paused")
	for _, size := range [][2]int64{{1920, 950}, {1280, 600}, {1024, 640}, {800, 600}, {390, 780}, {1366, 640}} {
		p.do(chromedp.EmulateViewport(size[0], size[1]))
		p.sees(fmt.Sprint("innerWidth == ", size[0]))
		p.photograph(fmt.Sprintf("%dx%d", size[0], size[1]))
		// On a laptop, all is in sight without scrolling.
		hidden := evaluate[string](p, `[...document.querySelectorAll("dd, canvas, aside button:not([hidden]), aside input, figcaption span")].filter((e) => {
			if (e.closest("figure[hidden]")) return false;
			const box = e.getBoundingClientRect(), bottom = $("aside").getBoundingClientRect().bottom;
			return box.width < 20 || box.left < 0 || box.right > innerWidth || innerWidth > 1000 && box.bottom > bottom;
		}).map((e) => e.id || e.outerHTML).join()`)
		if hidden != "" {
			t.Errorf("at %v these are out of sight: %s", size, hidden)
		}
	}
	p.click("#red")
	p.do(chromedp.Reload())
	p.sees("$(':root.red')")
	p.reads("#panel", "frame")
	p.photograph("red")
}
