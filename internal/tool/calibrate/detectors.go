package calibrate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"image/png"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/trigger"
)

// Virtual is the bench's detector for the procedure's method. Its interferometer
// has a camera, which saves images in the folder.
func Virtual(bench *virtual.Bench, p *Procedure, folder string) Detector {
	read := func(_ context.Context, count, gray int) (float64, error) {
		switch p.Method {
		case calibration.Grating0:
			return bench.Order(0, p.Period), nil
		case calibration.Grating1:
			return bench.Order(1, p.Period), nil
		case calibration.Crossed, calibration.Parallel:
			return bench.Polarised(p.Method == calibration.Crossed), nil
		}
		var encoded bytes.Buffer
		if err := (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&encoded, bench.Fringes()); err != nil {
			return 0, err
		}
		return 0, safefile.WriteFile(filepath.Join(folder, fmt.Sprintf("%04d_gray_%d.png", count+1, gray)), encoded.Bytes())
	}
	return Detector{Name: "virtual bench", Camera: p.Method == calibration.Fringes, Read: read}
}

// Query sends a line to a serial device, and reads the number that it answers.
func Query(device *trigger.Device, line string) Detector {
	return Detector{Name: "serial query " + line, Read: func(ctx context.Context, _, _ int) (float64, error) {
		return device.Query(ctx, line)
	}}
}

// Camera fires a triggered camera, whose own software saves the images.
func Camera(device *trigger.Device) Detector {
	return Detector{Name: "triggered camera", Camera: true, Read: func(ctx context.Context, count, _ int) (float64, error) {
		if err := device.Await(ctx); err != nil {
			return 0, err
		}
		_, err := device.Fire(ctx, int64(count))
		return 0, err
	}}
}

// A Command is a program that is run, without a shell, for each reading. In its
// arguments {gray} stands for the gray shown.
type Command struct {
	Args    []string
	Timeout time.Duration
	// Camera is set if it saves an image. Otherwise the last line that it prints
	// is the reading.
	Camera bool
	// Idle, unless nil, is called every 20 ms while it runs. Its error stops it.
	Idle func() error
}

// Detector checks that the program exists.
func (c Command) Detector() (Detector, error) {
	if _, err := exec.LookPath(c.Args[0]); err != nil {
		return Detector{}, fmt.Errorf("cannot run the detector's command: %w; it is run without a shell, so give the program and each argument as separate words", err)
	}
	return Detector{Name: "command " + filepath.Base(c.Args[0]), Camera: c.Camera, Read: c.read}, nil
}

func (c Command) read(ctx context.Context, _, gray int) (float64, error) {
	ctx, stop := context.WithTimeoutCause(ctx, c.Timeout, fmt.Errorf("no answer within %v; raise --timeout if it needs longer", c.Timeout))
	defer stop()
	cmd := exec.CommandContext(ctx, c.Args[0])
	for _, arg := range c.Args[1:] {
		cmd.Args = append(cmd.Args, strings.ReplaceAll(arg, "{gray}", strconv.Itoa(gray)))
	}
	var stdout, stderr tail
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &stdout, &stderr, time.Second
	done := make(chan error, 1)
	go func() { done <- cmd.Run() }()
	ticker := time.NewTicker(20 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if c.Idle == nil {
				continue
			}
			if err := c.Idle(); err != nil {
				stop()
				return 0, cmp.Or(err, <-done)
			}
		case err := <-done:
			switch {
			case ctx.Err() != nil:
				return 0, context.Cause(ctx)
			case err != nil && stderr.lastLine() != "":
				return 0, fmt.Errorf("%w: %s", err, stderr.lastLine())
			case err != nil || c.Camera:
				return 0, err
			}
			return parseReading(stdout.lastLine())
		}
	}
}

// parseReading takes a number alone, with a decimal point or comma. A unit is
// refused, as a meter that changes range would change it unnoticed.
func parseReading(line string) (float64, error) {
	v, err := strconv.ParseFloat(strings.Replace(line, ",", ".", 1), 64)
	if err != nil {
		return 0, fmt.Errorf("its last line is %.60q; it must print the reading as a bare number", line)
	}
	return v, nil
}

// A tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	*t = append(*t, p...)
	*t = (*t)[max(len(*t)-4096, 0):]
	return len(p), nil
}

func (t *tail) lastLine() string {
	s := strings.TrimSpace(string(*t))
	return strings.TrimSpace(s[strings.LastIndexAny(s, "\r\n")+1:])
}
