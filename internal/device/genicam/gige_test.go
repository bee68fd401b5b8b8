//go:build linux && cgo

package genicam

import (
	"bytes"
	"path/filepath"
	"sync"
	"testing"
	"time"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// The registers of Aravis's fake camera.
const (
	sensorHeight, sensorWidth, framePeriodUS    = 0x118, 0x11c, 0x138
	triggerMode, triggerSource, softwareTrigger = 0x300, 0x304, 0x30c
)

const width, height = 96, 64

type fakeAravis struct {
	New     func(address, serial string) object                    `c:"arv_gv_fake_camera_new"`
	Core    func(object) object                                    `c:"arv_gv_fake_camera_get_fake_camera"`
	Read    func(core object, address uint32, value *uint32) int32 `c:"arv_fake_camera_read_register"`
	Write   func(core object, address, value uint32) int32         `c:"arv_fake_camera_write_register"`
	SetFill func(core object, callback, data, destroy uintptr)     `c:"arv_fake_camera_set_fill_pattern"`
	BufferX func(object) int32                                     `c:"arv_buffer_get_image_x"`
	BufferY func(object) int32                                     `c:"arv_buffer_get_image_y"`
	Waiting func(stream object, empty, filled *int32)              `c:"arv_stream_get_n_buffers"`
}

// A gige is Aravis's own GigE Vision camera on loopback, which looks at the virtual bench.
type gige struct {
	fakeAravis
	lib          *aravis
	server, core object
	scene        *scene.Scene
	panel        virtual.Panel

	mu    sync.Mutex
	frame int64
}

func settings(t *testing.T, sets ...string) *profiles.Settings {
	s, _, err := profiles.Load(profiles.Sources{Profile: "kolmogorov_r0_5cm", NoBench: true, Sets: append([]string{"seed=1", "slm.width=64", "slm.height=64", "camera.timeout=60s"}, sets...)})
	check(t, err, "")
	return s
}

func startGigE(t *testing.T) *gige {
	installed, _ := filepath.Glob("/usr/lib/*/" + libraryName)
	rig.Need(t, append(installed, "/usr/lib/"+libraryName)[0])
	g := new(gige)
	check(t, bind(&g.fakeAravis, libraryName), "")
	var err error
	g.lib, err = loadAravis()
	check(t, err, "")
	g.scene, err = scene.New(settings(t, "camera.kind=virtual", "camera.bits=16", "virtual.camera_size_px=96,64", "flow.mode=independent"), scene.Options{})
	check(t, err, "")
	check(t, g.panel.Open(g.scene), "")

	g.server = g.New("127.0.0.1", "GV42")
	g.core = g.Core(g.server)
	g.Write(g.core, sensorWidth, width)
	g.Write(g.core, sensorHeight, height)
	g.Write(g.core, framePeriodUS, 2000) // at which it looks for a trigger
	g.SetFill(g.core, purego.NewCallback(func(buffer object, _ uintptr, exposureUS, _, _ uint32) {
		g.fill(buffer, time.Duration(exposureUS)*time.Microsecond)
	}), 0, 0)
	return g
}

func (g *gige) fill(buffer object, exposure time.Duration) {
	g.mu.Lock()
	defer g.mu.Unlock()
	light, err := g.panel.Bench.Capture(g.frame, exposure)
	if err != nil {
		panic(err) // on a thread of Aravis's, which cannot end a test
	}
	left, top, columns, rows := int(g.BufferX(buffer)), int(g.BufferY(buffer)), int(g.lib.BufferWidth(buffer)), int(g.lib.BufferHeight(buffer))
	sent := sensor.Image{Width: columns, Height: rows, Bits: int(g.lib.BufferFormat(buffer) >> 16 & 0xff)}
	sent.Pix = unsafe.Slice(g.lib.BufferData(buffer, nil), columns*rows*sent.Bits/8)
	for y := range rows {
		for x := range columns {
			sent.Set(x, y, light.At(left+x, (top+y)%height)>>(16-sent.Bits))
		}
	}
}

// show puts a frame on the bench, and returns what the sensor makes of it.
func (g *gige) show(t *testing.T, frame int64, exposure time.Duration) *sensor.Image {
	g.mu.Lock()
	defer g.mu.Unlock()
	gray := g.scene.NewFrames()
	check(t, g.scene.Render(gray, frame), "")
	_, err := g.panel.Show(&device.Picture{Frame: frame, Gray: gray})
	check(t, err, "")
	g.frame = frame
	light, err := g.panel.Bench.Capture(frame, exposure)
	check(t, err, "")
	return light
}

func (g *gige) register(address uint32) (value uint32) {
	g.Read(g.core, address, &value)
	return value
}

// pulse stands for an edge on the trigger line. The fake has none, so its source is switched behind slmrun's back.
func (g *gige) pulse() {
	g.Write(g.core, triggerSource, 1)
	g.Write(g.core, softwareTrigger, 1)
}

// pulseAndWait returns once the image is waiting on the computer's side.
func (g *gige) pulseAndWait(c *camera) {
	g.pulse()
	for began, empty, filled := time.Now(), int32(0), int32(0); filled == 0 && time.Since(began) < time.Minute; time.Sleep(time.Millisecond) {
		g.Waiting(c.stream, &empty, &filled)
	}
}

func open(t *testing.T, sets ...string) *camera {
	opened, err := OpenCamera(t.Context(), settings(t, append([]string{"camera.kind=genicam", "camera.device=127.0.0.1"}, sets...)...), nil, nil)
	check(t, err, "")
	t.Cleanup(func() { _ = opened.Close() })
	return opened.(*camera)
}

func take(t *testing.T, c *camera, r device.Request, trigger func()) (*sensor.Image, error) {
	if err := c.Arm(t.Context(), r); err != nil {
		return nil, err
	}
	trigger()
	return c.Image(t.Context())
}

func TestGigE(t *testing.T) {
	if !rig.Isolated(t) {
		return
	}
	g := startGigE(t)
	bySoftware := device.Request{Exposure: time.Millisecond}
	byLine := device.Request{Exposure: time.Millisecond, Triggered: true}

	t.Run("a search finds it, and each image is its frame's through the wrap of its numbers", func(t *testing.T) {
		c := open(t, "camera.device=gv42")
		if info := c.Info(); info.Name != "the camera Aravis-Fake-GV42" || info.Width != width || info.Height != height || info.Bits != 16 || info.MinExposure != 10*time.Microsecond {
			t.Fatalf("%+v", info)
		}
		var last []byte
		for frame := range int64(150) { // its numbers begin at 65401
			r := device.Request{Frame: frame, Exposure: time.Duration(500+frame) * time.Microsecond}
			want := g.show(t, frame, r.Exposure)
			got, err := take(t, c, r, func() {})
			check(t, err, "")
			if !bytes.Equal(got.Pix, want.Pix) || bytes.Equal(got.Pix, last) {
				t.Fatalf("the image of frame %d is not the bench's", frame)
			}
			last = got.Pix
		}
		if c.lastID > 150 {
			t.Errorf("the numbers end at %d, and have not wrapped", c.lastID)
		}
		check(t, c.Close(), "")
		if g.register(triggerMode) != 0 || g.register(triggerSource) != 0 {
			t.Error("the camera was left waiting for a trigger")
		}
	})

	t.Run("a region of 8 bits by a wired trigger", func(t *testing.T) {
		c, want := open(t, "camera.region_px=37,20,21,30", "camera.bits=8"), g.show(t, 0, time.Millisecond)
		got, err := take(t, c, byLine, func() {
			if g.register(triggerMode) != 1 || g.register(triggerSource) != 0 {
				t.Error("the camera does not wait for Line0")
			}
			g.pulse()
		})
		check(t, err, "")
		for i := range 21 * 30 {
			if x, y := i%21, i/21; got.Width != 21 || got.At(x, y) != want.At(37+x, 20+y)>>8 {
				t.Fatalf("column %d of row %d is wrong in %+v", x, y, got)
			}
		}
		g.pulseAndWait(c)
		check(t, c.Close(), "extra image")
	})

	t.Run("faults", func(t *testing.T) {
		c := open(t)
		_, err := take(t, c, byLine, g.pulse)
		check(t, err, "")
		g.pulseAndWait(c)
		check(t, c.Arm(t.Context(), byLine), "^extra image: one came")
		_, err = take(t, c, byLine, g.pulse)
		check(t, err, "^extra image: the camera numbers")

		c.counting = false
		_, err = take(t, c, byLine, func() { g.pulseAndWait(c); c.armed = time.Now() })
		check(t, err, "^stale image: it began to arrive before its trigger")

		c.timeout = 50 * time.Millisecond
		_, err = take(t, c, byLine, func() {})
		check(t, err, "^missing image: .* wired to Line0")

		c.timeout = time.Minute
		check(t, c.Arm(t.Context(), bySoftware), "")
		_, err = c.Image(t.Context())
		check(t, err, "")
		// The camera sends a larger image than the buffers hold.
		c.stop()
		c.setInteger("Height", 2*height)
		_, err = take(t, c, bySoftware, func() {})
		check(t, err, "^damaged image")
	})

	t.Run("bad settings", func(t *testing.T) {
		for set, want := range map[string]string{
			"camera.region_px=90,0,7,7":   "not a part of the camera's 96×64 px",
			"camera.trigger_source=Line7": "has Line0, Software",
		} {
			_, err := OpenCamera(t.Context(), settings(t, "camera.kind=genicam", "camera.device=127.0.0.1", set), nil, nil)
			check(t, err, want)
		}
	})
}
