package main

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/slmrun/slmrun/trigger/triggertest"
)

// The commands of v1_bridge.txt. python/tests/test_version1.py holds the other end
// to the same transcripts.
func init() {
	scriptCommands["bridged"] = affirmative(runBridged)
	scriptCommands["handshake"] = affirmative(startHandshake)
	scriptCommands["counts"] = affirmative(expectCounts)
}

// runBridged is "bridged NAME N slmrun args...": status, with a bridge that replays
// testdata/v1/bridge/NAME.txt.
func runBridged(ts *testscript.TestScript, args []string) {
	transcript, err := os.ReadFile(filepath.Join("testdata", "v1", "bridge", args[0]+".txt"))
	ts.Check(err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	ts.Check(err)
	verdict := make(chan error, 1)
	go func() { verdict <- replayBridge(listener, string(transcript)) }()
	// Deferred, since a departure from the transcript also explains a wrong status.
	defer func() {
		_ = listener.Close()
		if err := <-verdict; err != nil {
			ts.Fatalf("%s.txt: %v", args[0], err)
		}
	}()
	expectStatus(ts, false, slices.Concat(args[1:], []string{"--set", "bridge.address=" + listener.Addr().String()}))
}

func replayBridge(listener net.Listener, transcript string) error {
	socket, err := listener.Accept()
	if err != nil {
		return fmt.Errorf("slmrun did not call: %w", err)
	}
	defer socket.Close()
	// A request that is too short must not leave both ends waiting for long.
	_ = socket.SetDeadline(time.Now().Add(time.Minute))
	link := bufio.NewReadWriter(bufio.NewReader(socket), bufio.NewWriter(socket))
	for i, line := range strings.Split(strings.TrimSpace(transcript), "\n") {
		if strings.HasPrefix(line, "> SHOW 5000000000 ") {
			if err := answerSetUp(link); err != nil {
				return err
			}
		}
		if err := replayLine(link, strings.TrimSpace(line)); err != nil {
			return fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	if more, _ := io.ReadAll(io.LimitReader(link, 1)); len(more) > 0 {
		return fmt.Errorf("slmrun sent more after the last line, beginning with %q", more)
	}
	return nil
}

// answerSetUp lets slmrun test its camera before the first frame, by requests of version 1 that it
// numbers from 0. The images are those of snap.txt's camera in the dark.
func answerSetUp(link *bufio.ReadWriter) error {
	for {
		if next, err := link.Peek(len("SHOW 500")); err != nil || string(next) == "SHOW 500" {
			return err
		}
		line, _ := link.ReadString('\n')
		var verb string
		var number, argument int
		if _, err := fmt.Sscanf(line, "%s %d %d\n", &verb, &number, &argument); err != nil || verb != "SHOW" && verb != "SNAP" {
			return fmt.Errorf("slmrun sent %q, which version 1 does not know", line)
		}
		if verb == "SHOW" {
			_, _ = link.Discard(argument)
			fmt.Fprintf(link, "SHOWN %d\n", number)
		} else {
			fmt.Fprintf(link, "IMAGE %d 12\n%s", number, make([]byte, 12))
		}
		if err := link.Flush(); err != nil {
			return err
		}
	}
}

func replayLine(socket *bufio.ReadWriter, line string) (err error) {
	mark, text, _ := strings.Cut(line, " ")
	if strings.HasPrefix(text, "SLMBRIDGE") { // unknown keys must be ignored
		text = strings.ReplaceAll(text, "{", `{"unknown": [1, "a"], `)
	}
	message := []byte(text + "\n")
	switch mark {
	case "#":
		return nil
	case ">>", "<<":
		if message, err = hex.DecodeString(text); err != nil {
			return err
		}
	}
	if mark[0] == '<' {
		_, err = socket.Write(message)
		return errors.Join(err, socket.Flush())
	}
	got := make([]byte, len(message))
	if n, _ := io.ReadFull(socket, got); !bytes.Equal(got[:n], message) {
		return fmt.Errorf("slmrun sent %q, and version 1 sent %q", got[:n], message)
	}
	return nil
}

// startHandshake is "handshake": $PORT has a trigger until the script ends.
func startHandshake(ts *testscript.TestScript, _ []string) {
	camera, err := triggertest.Start(triggertest.Config{})
	ts.Check(err)
	ts.Defer(func() { _ = camera.Close() })
	ts.Setenv("PORT", camera.Port())
}

// expectCounts is "counts FILE.png 1 2 / 3 4": the image has those rows.
func expectCounts(ts *testscript.TestScript, args []string) {
	size, counts := readCounts(ts, args[0])
	var words []string
	for i, count := range counts {
		if i > 0 && i%size.X == 0 {
			words = append(words, "/")
		}
		words = append(words, strconv.Itoa(count))
	}
	if !slices.Equal(words, args[1:]) {
		ts.Fatalf("the counts are %s", strings.Join(words, " "))
	}
}
