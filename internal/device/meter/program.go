package meter

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
)

// A program is the user's own detector. It is run without a shell for each
// reading, and in its arguments {gray} stands for the gray shown.
type program struct {
	args    []string
	timeout time.Duration
	silent  bool
}

// Program returns a meter whose reading is the last line that a program prints. A silent
// one saves an image instead, and reads 0.
func Program(args []string, timeout time.Duration, silent bool) (device.Meter, error) {
	if _, err := exec.LookPath(args[0]); err != nil {
		return nil, badinput.Errorf("cannot run the detector's command: %v; it is run without a shell, so give the program and each argument as separate words", err)
	}
	return program{args, timeout, silent}, nil
}

func (p program) Name() string { return "command " + filepath.Base(p.args[0]) }
func (program) Close() error   { return nil }

func (p program) Read(ctx context.Context, gray int) (float64, error) {
	ctx, stop := context.WithTimeoutCause(ctx, p.timeout, fmt.Errorf("no answer within %v; raise --timeout if it needs longer", p.timeout))
	defer stop()
	cmd := exec.CommandContext(ctx, p.args[0])
	for _, arg := range p.args[1:] {
		cmd.Args = append(cmd.Args, strings.ReplaceAll(arg, "{gray}", strconv.Itoa(gray)))
	}
	var stdout, stderr tail
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &stdout, &stderr, time.Second
	var reading float64
	err := cmd.Run()
	switch {
	case ctx.Err() != nil:
		return 0, context.Cause(ctx)
	case wasInterrupted(err):
		return 0, context.Canceled
	case err != nil && stderr.lastLine() != "":
		err = fmt.Errorf("%w: %s", err, stderr.lastLine())
	case err == nil && !p.silent:
		reading, err = parseReading(stdout.lastLine())
	}
	if err != nil {
		// Ctrl-C reaches the program too, which may catch it and end before ctx hears of it.
		select {
		case <-ctx.Done():
		case <-time.After(250 * time.Millisecond):
		}
	}
	return reading, err
}

// wasInterrupted reports whether a program was ended by Ctrl-C.
func wasInterrupted(err error) bool {
	const byShell, byWindows = 130, 0xC000013A
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		return false
	}
	status, ok := exit.Sys().(syscall.WaitStatus)
	return ok && status.Signal() == syscall.SIGINT || exit.ExitCode() == byShell || uint32(exit.ExitCode()) == byWindows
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
