package calibrate

import (
	"context"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/profiles"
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
		detector, err := program{args: []string{os.Args[0], "as-detector", c.arg}, timeout: c.timeout}.detector()
		check(t, err)
		if got := fmt.Sprint(detector.Read(t.Context(), 0, 128)); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.arg, got, c.want)
		}
	}
}

func TestEachReadingIsSavedBeforeTheNextIsTaken(t *testing.T) {
	p, _ := onBench(t, calibration.Crossed, 8, profiles.Virtual{})
	p.Step, p.Repeats = 100, 2
	var file strings.Builder
	readings := []float64{961, 1.006, 1e-9, -2, 0.1 + 1e-15, math.NaN()}
	err := p.Run(t.Context(), &file, Detector{Name: "meter", Read: func(_ context.Context, count, gray int) (float64, error) {
		rows := file.String()
		if strings.Count(rows, "\n") != count || int(p.Frame.At(50, 50)) != gray {
			t.Errorf("at reading %d of gray %d the panel shows %d, and the file has %q", count, gray, p.Frame.At(50, 50), rows)
		}
		return readings[count], nil
	}}, 0)
	if err == nil || !strings.Contains(err.Error(), "meter, at gray 200: the reading is NaN") {
		t.Errorf("got %v", err)
	}
	if want := "0,961\n0,1.0060\n100,1e-09\n100,-2\n200,0.100000000000001\n"; !strings.HasSuffix(file.String(), want) {
		t.Errorf("the file is\n%s", &file)
	}
}
