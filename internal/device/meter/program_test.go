package meter

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"
)

// TestMain lets the test binary stand in for a user's program.
func TestMain(m *testing.M) {
	if len(os.Args) < 3 || os.Args[1] != "as-detector" {
		os.Exit(m.Run())
	}
	switch os.Args[2] {
	case "fail":
		fmt.Fprintln(os.Stderr, "Traceback\nno meter found")
		os.Exit(3)
	case "interrupted":
		os.Exit(130)
	case "hang":
		time.Sleep(time.Hour)
	}
	fmt.Print("connected\r\n", os.Args[2], "\r\n")
}

func TestCommand(t *testing.T) {
	for _, c := range []struct {
		arg, want string
		timeout   time.Duration
	}{
		{"{gray}e-3", "0.128", time.Minute},
		{"1,5", "1.5", time.Minute},
		{"3 mW", `"3 mW"; it must print the reading as a bare number`, time.Minute},
		{"$(echo 1); *", `"$(echo 1); *"`, time.Minute},
		{"fail", "exit status 3: no meter found", time.Minute},
		{"hang", "no answer within 50ms", 50 * time.Millisecond},
		{"interrupted", context.Canceled.Error(), time.Minute},
	} {
		meter, err := Program([]string{os.Args[0], "as-detector", c.arg}, c.timeout, false)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(meter.Read(t.Context(), 128)); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.arg, got, c.want)
		}
	}
}
