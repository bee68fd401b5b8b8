package bridge

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

const (
	bothDevices = `SLMBRIDGE 1 {"panel": {"width": 16, "height": 20, "bits": 10}, "camera": {"width": 2, "height": 1, "bits": 12, "gain": 2}, "later": []}` + "\n"
	pixels      = "\x01\x02\xff\x0f"
	hangUp      = "\x04" // ends a reply after which the connection is closed
)

// script serves one connection, which gets the replies in turn. It passes on each request, with its pixels.
func script(t *testing.T, replies ...string) (address string, requests <-chan string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err, "")
	t.Cleanup(func() { _ = listener.Close() })
	heard := make(chan string, len(replies))
	go func() {
		socket, err := listener.Accept()
		if err != nil {
			return
		}
		defer socket.Close()
		reader := bufio.NewReader(socket)
		for _, reply := range replies {
			line, _ := reader.ReadString('\n')
			var frame, size int
			_, _ = fmt.Sscanf(line, "SHOW %d %d", &frame, &size)
			gray := make([]byte, size)
			_, _ = io.ReadFull(reader, gray)
			heard <- line + string(gray)
			reply, last := strings.CutSuffix(reply, hangUp)
			if _, err := io.WriteString(socket, reply); err != nil || last {
				return
			}
		}
		_, _ = io.Copy(io.Discard, reader)
	}()
	return listener.Addr().String(), heard
}

var check = rig.WantError

func load(t testing.TB, address string, sets ...string) *profiles.Settings {
	sets = append([]string{"bridge.address=" + address, "bridge.timeout=60s", "camera.kind=bridge", "camera.timeout=60s", "turbulence.enabled=false"}, sets...)
	s, _, err := profiles.Load(profiles.Sources{NoBench: true, Sets: sets})
	check(t, err, "")
	return s
}

// devices are the bridge's, with the scene that fits its panel.
type devices struct {
	Panel  device.Panel
	Camera device.Camera
	scene  *scene.Scene
}

func open(t testing.TB, s *profiles.Settings) (b devices, err error) {
	if b.Panel, err = Find(s, nil); err != nil {
		return b, err
	}
	t.Cleanup(func() { _ = b.Panel.Close() })
	if b.scene, err = scene.New(s, scene.Options{Monitors: b.Panel.Info().Modes}); err == nil {
		err = b.Panel.Open(b.scene)
	}
	if err == nil {
		b.Camera, err = OpenCamera(t.Context(), s, b.Panel, nil)
	}
	return b, err
}

func take(ctx context.Context, camera device.Camera, r device.Request) (*sensor.Image, error) {
	if err := camera.Arm(ctx, r); err != nil {
		return nil, err
	}
	return camera.Image(ctx)
}

func TestPanelAndCameraShareOneConnection(t *testing.T) {
	address, requests := script(t, bothDevices, "SHOWN 7\n", "IMAGE 7 4\n"+pixels, "ARMED 8\r\n", "IMAGE 8 4\n"+pixels)
	b, err := open(t, load(t, address))
	check(t, err, "")
	gray := wrap.NewFrame(16, 20, b.scene.Settings().SLM.Bits)
	gray.Set(1, 0, 1023)
	_, err = b.Panel.Show(&device.Picture{Frame: 7, Gray: []*wrap.Frame{gray}})
	check(t, err, "")
	for _, r := range []device.Request{{Frame: 7, Exposure: 1500 * time.Microsecond}, {Frame: 8, Exposure: time.Second, Triggered: true}} {
		image, err := take(t.Context(), b.Camera, r)
		check(t, err, "")
		if image.Bits != 12 || image.At(0, 0) != 0x201 || image.At(1, 0) != 4095 {
			t.Errorf("got the image %+v", image)
		}
	}
	for _, want := range []string{"HELLO\n", "SHOW 7 640\n\x00\x00\xff\x03" + strings.Repeat("\x00", 636), "SNAP 7 1500\n", "ARM 8 1000000\n", "GRAB 8\n"} {
		if got := <-requests; got != want {
			t.Errorf("the bridge was sent %.40q, want %.40q", got, want)
		}
	}
	check(t, b.Camera.Close(), "")
}

func TestUnfitBridgesAreBadInput(t *testing.T) {
	for _, c := range []struct{ greeting, set, want string }{
		{"HTTP/1.1 400 Bad Request\r\n", "", "another program has that port"},
		{"SLMBRIDGE 2 {}\n", "", `speaks version "2"`},
		{"SLMBRIDGE 1 {\n", "", "cannot be read"},
		{"E 0 busy\x1b[2J\n", "", `busy\?\[2J$`},
		{hangUp, "", "closed the connection"},
		{"", "bridge.timeout=20ms", "does not answer HELLO within 20ms"},
		{strings.Repeat("x", 2*maxLine), "", "not a line"},
		{`SLMBRIDGE 1 {"camera": {"width": 30000, "height": 30000, "bits": 8}}` + "\n", "", "camera of 30000×30000 px of 8 bits, which cannot be"},
		{`SLMBRIDGE 1 {"panel": {"width": 16, "height": 16}}` + "\n", "", "cannot be"},
		{`SLMBRIDGE 1 {"panel": {"width": 16, "height": 16, "bits": 4}}` + "\n", "", "8 bits or more"},
		{`SLMBRIDGE 1 {"panel": {"width": 16, "height": 16, "bits": 8}}` + "\n", "", "has no camera"},
		{"SLMBRIDGE 1 {}\n", "", "has no panel"},
		{bothDevices, "slm.bits=8", "slm.bits = 8, but the bridge's panel has 16×20 px of 10 bits"},
		{bothDevices, "slm.width=32", "slm.width = 32, but"},
	} {
		address, _ := script(t, c.greeting)
		_, err := open(t, load(t, address, cmp.Or(c.set, "seed=1")))
		check(t, err, c.want)
		if !errors.As(err, new(*profiles.Error)) {
			t.Errorf("%v is not bad input", err)
		}
	}
}

func TestOnlyLoopbackIsAnAddress(t *testing.T) {
	for text, want := range map[string]string{
		"7010": "127.0.0.1:7010", ":7010": "127.0.0.1:7010", "LocalHost:1": "127.0.0.1:1", "[::1]:7010": "[::1]:7010",
		"192.0.2.1:7010": "", "0.0.0.0:7010": "", "lab.invalid:7010": "", "127.0.0.1": "", "127.0.0.1:0": "", "": "",
	} {
		s := profiles.Defaults()
		s.Bridge.Address = text
		if got, err := parseAddress(s); (err != nil) != (want == "") || err == nil && got.String() != want {
			t.Errorf("%q gives %v, %v; want %q", text, got, err, want)
		}
	}
}

func TestFaultyImagesAreNamed(t *testing.T) {
	for _, c := range []struct{ reply, timeout, want string }{
		{"", "20ms", `^missing image: no answer to SNAP within 20ms \(camera.timeout\)`},
		{"IMAGE 4 4\n" + pixels, "60s", "^stale image: the bridge sent that of frame 4"},
		{"IMAGE 5 99999999999\n", "60s", "^damaged image: it has 99999999999 bytes, but the greeting's 2×1 px of 12 bits make 4"},
		{"IMAGE 5 4\nab" + hangUp, "60s", "^damaged image: .* after 2 of its 4 bytes"},
		{"IMAGE 5 4\n\x00\x00\x00\x10", "60s", "^damaged image: it has counts above the 12 bits"},
		{"E 5 the shutter is stuck\n", "60s", "^the shutter is stuck$"},
		{"SHOWN 5\n", "60s", "SHOWN 5, which was not asked for"},
		{"Camera found.\n", "60s", "no answer of the protocol's"},
		{hangUp, "60s", "closed the connection"},
	} {
		address, _ := script(t, bothDevices, c.reply)
		b, err := open(t, load(t, address, "camera.timeout="+c.timeout))
		check(t, err, "")
		_, err = take(t.Context(), b.Camera, device.Request{Frame: 5})
		check(t, err, c.want)
	}
}

func TestPollFindsAnExtraImageAndADeadBridge(t *testing.T) {
	const image = "IMAGE 5 4\n" + pixels
	for reply, want := range map[string]string{image + image: "extra image", image + hangUp: "closed the connection"} {
		address, _ := script(t, bothDevices, reply)
		b, err := open(t, load(t, address))
		check(t, err, "")
		_, err = take(t.Context(), b.Camera, device.Request{Frame: 5})
		check(t, err, "")
		for began := time.Now(); err == nil && time.Since(began) < time.Minute; time.Sleep(time.Millisecond) {
			_, err = b.Panel.Poll()
		}
		check(t, err, want)
	}
}

func TestLateAnswerIsNeverTakenForTheNext(t *testing.T) {
	address, requests := script(t, bothDevices, "", "IMAGE 5 4\n"+pixels)
	b, err := open(t, load(t, address))
	check(t, err, "")
	ctx, cancel := context.WithCancel(t.Context())
	go func() { <-requests; <-requests; cancel() }()
	_, err = take(ctx, b.Camera, device.Request{Frame: 5})
	check(t, err, "canceled")
	_, err = take(t.Context(), b.Camera, device.Request{Frame: 5})
	check(t, err, "never answered")
}

func FuzzAnswers(f *testing.F) {
	f.Add([]byte(bothDevices + "SHOWN 1\nIMAGE 2 4\n" + pixels + "E 3 text\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		reader := bufio.NewReader(bytes.NewReader(data))
		g, err := readGreeting(reader)
		for err == nil {
			var a answer
			a, err = readAnswer(reader, g.Camera)
			if err == nil && a.verb == "IMAGE" && len(a.image.Pix) != g.Camera.bytes() {
				t.Fatalf("an image of %d bytes from a camera of %v", len(a.image.Pix), g.Camera)
			}
		}
	})
}
