package rig

import (
	"encoding/binary"
	"fmt"
	"image"
	"io"
	"slices"
	"time"

	"github.com/jezek/xgb"
	"github.com/jezek/xgb/randr"
	"github.com/jezek/xgb/screensaver"
	"github.com/jezek/xgb/xproto"
	"github.com/jezek/xgb/xtest"
)

// The library remarks on every connection that needs no authority file.
func init() { xgb.Logger.SetOutput(io.Discard) }

// Screenshot returns what the X server holds for a monitor. It may be called from any goroutine.
func (d *Desktop) Screenshot(monitor int) (*image.RGBA, error) {
	b := d.monitors[monitor]
	reply, err := xproto.GetImage(d.conn, xproto.ImageFormatZPixmap, xproto.Drawable(d.root),
		int16(b.Min.X), int16(b.Min.Y), uint16(b.Dx()), uint16(b.Dy()), 1<<32-1).Reply()
	if err != nil {
		return nil, fmt.Errorf("screenshot of monitor %d: %w", monitor, err)
	}
	pix := reply.Data
	for i := 0; i < len(pix); i += 4 {
		pix[i], pix[i+2], pix[i+3] = pix[i+2], pix[i], 255
	}
	return &image.RGBA{Pix: pix, Stride: 4 * b.Dx(), Rect: image.Rectangle{Max: b.Size()}}, nil
}

// StartWindowManager runs openbox until the test ends.
func (d *Desktop) StartWindowManager() {
	Need(d.t, "openbox")
	d.background(d.command("openbox", "--sm-disable"))
	mark := d.atom("_NET_CLIENT_LIST") // set last, once it manages windows
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		reply, err := xproto.GetProperty(d.conn, false, d.root, mark, xproto.AtomAny, 0, 1).Reply()
		d.must(err)
		if reply.Type != xproto.AtomNone {
			return
		}
	}
	d.t.Fatal("openbox did not start")
}

func (d *Desktop) atom(name string) xproto.Atom {
	reply, err := xproto.InternAtom(d.conn, false, uint16(len(name)), name).Reply()
	d.must(err)
	return reply.Atom
}

// SetEDID gives a monitor the description that a real one sends.
func (d *Desktop) SetEDID(monitor int, edid []byte) {
	d.setProperty(monitor, "EDID", xproto.AtomInteger, 8, edid)
}

// SetRange gives a monitor the "Broadcast RGB" property of a real driver.
func (d *Desktop) SetRange(monitor int, setting string) {
	d.setProperty(monitor, "Broadcast RGB", xproto.AtomAtom, 32, binary.LittleEndian.AppendUint32(nil, uint32(d.atom(setting))))
}

func (d *Desktop) setProperty(monitor int, name string, kind xproto.Atom, bits int, data []byte) {
	d.must(randr.Init(d.conn))
	resources, err := randr.GetScreenResourcesCurrent(d.conn, d.root).Reply()
	d.must(err)
	d.must(randr.ChangeOutputPropertyChecked(d.conn, resources.Outputs[monitor], d.atom(name), kind,
		byte(bits), xproto.PropModeReplace, uint32(8*len(data)/bits), data).Check())
}

// Pointer returns the mouse's place on the desktop.
func (d *Desktop) Pointer() image.Point {
	reply, err := xproto.QueryPointer(d.conn, d.root).Reply()
	d.must(err)
	return image.Pt(int(reply.RootX), int(reply.RootY))
}

// IdleTime is the time that screen savers and power saving count.
func (d *Desktop) IdleTime() time.Duration {
	d.must(screensaver.Init(d.conn))
	reply, err := screensaver.QueryInfo(d.conn, xproto.Drawable(d.root)).Reply()
	d.must(err)
	return time.Duration(reply.MsSinceUserInput) * time.Millisecond
}

func (d *Desktop) input(kind, detail byte, at image.Point) {
	d.must(xtest.Init(d.conn))
	d.must(xtest.FakeInputChecked(d.conn, kind, detail, 0, d.root, int16(at.X), int16(at.Y), 0).Check())
}

// Click clicks in the middle of a monitor, and leaves the pointer there.
func (d *Desktop) Click(monitor int) {
	bounds := d.monitors[monitor]
	d.input(xproto.MotionNotify, 0, bounds.Min.Add(bounds.Size().Div(2)))
	d.input(xproto.ButtonPress, 1, image.Point{})
	d.input(xproto.ButtonRelease, 1, image.Point{})
}

var keysyms = map[string]xproto.Keysym{
	"Escape": 0xff1b, "Return": 0xff0d, "Shift": 0xffe1, "space": ' ', "equal": '=', "minus": '-',
	"Left": 0xff51, "Up": 0xff52, "Right": 0xff53, "Down": 0xff54,
}

// Press presses keys together, by X's names for them, and lets go. Without a
// window manager they go to the window under the pointer: Click first.
func (d *Desktop) Press(keys ...string) {
	setup := xproto.Setup(d.conn)
	mapping, err := xproto.GetKeyboardMapping(d.conn, setup.MinKeycode, byte(setup.MaxKeycode-setup.MinKeycode+1)).Reply()
	d.must(err)
	for _, kind := range []byte{xproto.KeyPress, xproto.KeyRelease} {
		for _, key := range keys {
			symbol, known := keysyms[key]
			if !known {
				d.t.Fatalf("the rig has no key %q", key)
			}
			d.input(kind, byte(setup.MinKeycode)+byte(slices.Index(mapping.Keysyms, symbol)/int(mapping.KeysymsPerKeycode)), image.Point{})
		}
	}
}

// Cover opens another program's white window, which takes the keyboard, in the
// corner of a monitor. The function returned closes it.
func (d *Desktop) Cover(monitor int) (uncover func()) {
	window, err := xproto.NewWindowId(d.conn)
	d.must(err)
	at := d.monitors[monitor].Min
	d.must(xproto.CreateWindowChecked(d.conn, 0, window, d.root, int16(at.X), int16(at.Y), 40, 40, 0, xproto.WindowClassInputOutput, 0,
		xproto.CwBackPixel|xproto.CwOverrideRedirect, []uint32{0xffffff, 1}).Check())
	d.must(xproto.MapWindowChecked(d.conn, window).Check())
	d.must(xproto.SetInputFocusChecked(d.conn, xproto.InputFocusPointerRoot, window, xproto.TimeCurrentTime).Check())
	return func() { d.must(xproto.DestroyWindowChecked(d.conn, window).Check()) }
}
