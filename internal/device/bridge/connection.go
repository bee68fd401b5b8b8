package bridge

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/profiles"
)

// A connection asks a bridge one thing at a time. A goroutine reads it all the
// while, so that a bridge that dies between two requests is noticed at once.
type connection struct {
	greeting
	address netip.AddrPort
	socket  net.Conn
	answers chan answer

	// ended is cancelled, with the cause, once nothing more can be read.
	ended context.Context
	end   context.CancelCauseFunc

	asking sync.Mutex
	// outOfStep is set once an answer may be taken for that of another request.
	outOfStep bool
}

// errSilent reports a request that was not answered in time.
var errSilent = errors.New("no answer")

// parseAddress takes "host:port" or a port. It looks no name up.
func parseAddress(s *profiles.Settings) (netip.AddrPort, error) {
	text := strings.ToLower(strings.TrimSpace(s.Bridge.Address))
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = "", text
	}
	if host == "" || host == "localhost" {
		host = "127.0.0.1"
	}
	address, err := netip.ParseAddrPort(net.JoinHostPort(host, port))
	if err != nil || !address.Addr().IsLoopback() || address.Port() == 0 {
		return address, s.Errorf("bridge.address", "= %q is not a port on this computer, such as 127.0.0.1:7010; to reach another computer, use an SSH tunnel", s.Bridge.Address)
	}
	return address, nil
}

// dial connects and reads the greeting. Every error is bad input.
func dial(ctx context.Context, s *profiles.Settings) (*connection, error) {
	address, err := parseAddress(s)
	if err != nil {
		return nil, err
	}
	socket, err := (&net.Dialer{Timeout: s.Bridge.Timeout}).DialContext(ctx, "tcp", address.String())
	if err != nil {
		return nil, badinput.Errorf("no bridge listens at %v; start it first, in another terminal: python -m slmrun.bridge devices.py --port %d", address, address.Port())
	}
	c := &connection{address: address, socket: socket, answers: make(chan answer)}
	c.ended, c.end = context.WithCancelCause(context.Background())
	defer context.AfterFunc(ctx, c.close)()

	reader := bufio.NewReaderSize(socket, maxLine)
	_ = socket.SetDeadline(time.Now().Add(s.Bridge.Timeout))
	_, err = socket.Write([]byte("HELLO\n"))
	if err == nil {
		c.greeting, err = readGreeting(reader)
	}
	if err != nil {
		c.close()
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return nil, badinput.Errorf("the bridge at %v does not answer HELLO within %v (bridge.timeout); it may be stuck, or serving another slmrun", address, s.Bridge.Timeout)
		}
		return nil, badinput.Errorf("cannot use the bridge at %v: %v", address, explain(err))
	}
	_ = socket.SetDeadline(time.Time{})
	go c.readAnswers(reader)
	return c, nil
}

func explain(err error) error {
	if errors.As(err, new(breach)) {
		return err
	}
	return errors.New("the bridge has closed the connection; see its terminal, and start it again")
}

func (c *connection) readAnswers(reader *bufio.Reader) {
	for afterImage := false; ; {
		a, err := readAnswer(reader, c.Camera)
		if afterImage && errors.As(err, new(breach)) { // the image may have been longer than its line said
			err = fmt.Errorf("damaged or %w: %w", device.ErrExtraImage, err)
		}
		afterImage = a.verb == "IMAGE"
		if err != nil {
			c.end(explain(err))
			return
		}
		select {
		case c.answers <- a:
		case <-c.ended.Done():
			return
		}
	}
}

// A request is a line, with any pixels, and the verb that must answer it.
type request struct {
	verb, answer string
	frame        int64
	argument     string
	pixels       []byte
	timeout      time.Duration
}

func (c *connection) ask(ctx context.Context, r request) (answer, error) {
	c.asking.Lock()
	defer c.asking.Unlock()
	if c.outOfStep {
		return answer{}, cmp.Or(context.Cause(c.ended), errors.New("an earlier request to the bridge was never answered"))
	}
	if err := c.unasked(); err != nil {
		return answer{}, err
	}
	c.outOfStep = true
	deadline := time.Now().Add(r.timeout)
	_ = c.socket.SetWriteDeadline(deadline)
	line := strings.TrimSpace(fmt.Sprintf("%s %d %s", r.verb, r.frame, r.argument)) + "\n"
	// After any other failure to write, the reader finds the cause or a last answer.
	if _, err := (&net.Buffers{[]byte(line), r.pixels}).WriteTo(c.socket); errors.Is(err, os.ErrDeadlineExceeded) {
		return answer{}, fmt.Errorf("%w to %s within %v", errSilent, r.verb, r.timeout)
	}
	timer := time.NewTimer(time.Until(deadline))
	defer timer.Stop()
	select {
	case a := <-c.answers:
		return a, c.match(a, r)
	case <-c.ended.Done():
		return answer{}, context.Cause(c.ended)
	case <-timer.C:
		return answer{}, fmt.Errorf("%w to %s within %v", errSilent, r.verb, r.timeout)
	case <-ctx.Done():
		return answer{}, ctx.Err()
	}
}

func (c *connection) match(a answer, r request) error {
	switch {
	case a.verb == "E":
		c.outOfStep = a.frame != r.frame
		return reported(a.text)
	case a.verb == "IMAGE" && r.answer == "IMAGE" && a.frame != r.frame:
		return fmt.Errorf("stale image: the bridge sent that of frame %d", a.frame)
	case a.verb != r.answer || a.frame != r.frame:
		return surplus(a)
	}
	c.outOfStep = false
	return nil
}

// reported returns the error of an E line.
func reported(text string) error {
	if rest, ok := strings.CutPrefix(text, device.ErrExtraImage.Error()); ok {
		return fmt.Errorf("%w%s", device.ErrExtraImage, rest)
	}
	return errors.New(text)
}

func surplus(a answer) error {
	switch a.verb {
	case "IMAGE":
		return fmt.Errorf("%w: the bridge sent one for frame %d that was not asked for", device.ErrExtraImage, a.frame)
	case "E":
		return reported(a.text)
	}
	return fmt.Errorf("the bridge sent %s %d, which was not asked for", a.verb, a.frame)
}

// unasked fails if the bridge has sent anything since its last answer. The caller holds c.asking.
func (c *connection) unasked() error {
	select {
	case a := <-c.answers:
		if !c.outOfStep { // else it is merely late, and that was reported
			c.end(surplus(a))
			return surplus(a)
		}
	default:
	}
	return nil
}

// check fails if the bridge is gone, or has spoken out of turn. It never waits.
func (c *connection) check() error {
	if !c.asking.TryLock() {
		return nil // the request under way will tell
	}
	defer c.asking.Unlock()
	return cmp.Or(c.unasked(), context.Cause(c.ended))
}

func (c *connection) close() {
	c.end(net.ErrClosed)
	_ = c.socket.Close()
}
