// Package bridge reaches a panel and a camera that another program drives,
// usually "python -m slmrun.bridge". docs/cameras.md gives the protocol.
package bridge

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/internal/sensor"
)

const (
	version = "1"
	maxLine = 64 << 10
	// A greeting cannot make slmrun set aside more than this for one image.
	maxSide, maxPixels = 1 << 15, 1 << 28
)

// A greeting describes the bridge's devices. Either may be nil.
type greeting struct {
	Panel  *layout       `json:"panel"`
	Camera *cameraLayout `json:"camera"`
}

type layout struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	Bits   int `json:"bits"`
}

type cameraLayout struct {
	layout
	MinExposureUS int64 `json:"min_exposure_us"`
	MaxExposureUS int64 `json:"max_exposure_us"`
	Simulated     bool  `json:"simulated"`
}

func (l layout) String() string {
	return fmt.Sprintf("%d×%d px of %d bits", l.Width, l.Height, l.Bits)
}

func (l layout) bytes() int { return l.Width * l.Height * ((l.Bits + 7) / 8) }

func (l layout) possible() bool {
	return min(l.Width, l.Height, l.Bits) >= 1 && max(l.Width, l.Height) <= maxSide && l.Width*l.Height <= maxPixels && l.Bits <= 16
}

// An answer is a line from the bridge, with its pixels.
type answer struct {
	verb  string
	frame int64
	text  string        // of an E
	image *sensor.Image // of an IMAGE
}

func readLine(r *bufio.Reader) (string, error) {
	line, err := r.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		return "", breachf("it sent %.40q, which is not a line", line)
	}
	return string(bytes.TrimRight(line, "\r\n")), err
}

// A breach is a fault in what the bridge sent, and not in the connection.
type breach struct{ error }

func breachf(format string, args ...any) error { return breach{fmt.Errorf(format, args...)} }

func readGreeting(r *bufio.Reader) (g greeting, err error) {
	line, err := readLine(r)
	if err != nil {
		return g, err
	}
	words := append(strings.SplitN(line, " ", 3), "", "")
	switch {
	case words[0] == "E":
		return g, breachf("%s", printable(words[2]))
	case words[0] != "SLMBRIDGE":
		return g, breachf("it answers HELLO with %.60q, so another program has that port", line)
	case words[1] != version:
		return g, breachf("it speaks version %.10q of the protocol, and this slmrun speaks version %s", words[1], version)
	}
	if err := json.Unmarshal([]byte(words[2]), &g); err != nil {
		return g, breachf("its greeting %.80q cannot be read: %v", line, err)
	}
	if g.Panel != nil && !g.Panel.possible() {
		return g, breachf("its greeting gives a panel of %v, which cannot be", *g.Panel)
	}
	if g.Camera != nil && !g.Camera.possible() {
		return g, breachf("its greeting gives a camera of %v, which cannot be", g.Camera.layout)
	}
	return g, nil
}

// readAnswer holds an image's length against the camera's, which may be nil, before it reads any pixels.
func readAnswer(r *bufio.Reader, camera *cameraLayout) (a answer, err error) {
	line, err := readLine(r)
	if err != nil {
		return a, err
	}
	words := append(strings.SplitN(line, " ", 3), "", "")
	a.verb = words[0]
	a.frame, err = strconv.ParseInt(words[1], 10, 64)
	switch rest := words[2]; {
	case err != nil:
	case a.verb == "E":
		a.text = printable(rest)
		return a, nil
	case (a.verb == "SHOWN" || a.verb == "ARMED") && rest == "":
		return a, nil
	case a.verb == "IMAGE" && camera != nil:
		if rest != strconv.Itoa(camera.bytes()) {
			return a, breachf("damaged image: it has %.20s bytes, but the greeting's %v make %d", printable(rest), camera.layout, camera.bytes())
		}
		a.image = sensor.NewImage(camera.Width, camera.Height, camera.Bits)
		if n, err := io.ReadFull(r, a.image.Pix); err != nil {
			return a, breachf("damaged image: the bridge closed the connection after %d of its %d bytes", n, camera.bytes())
		}
		return a, nil
	}
	return a, breachf("it sent %.60q, which is no answer of the protocol's", line)
}

// printable keeps a bridge's text from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if strconv.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}
