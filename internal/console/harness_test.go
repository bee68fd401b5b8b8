package console

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/profiles"
)

// A served run is a real one, paused before its first frame, and a client of it.
type served struct {
	testing.TB
	*Server
	client *http.Client
	saved  chan profiles.Overrides
}

// small has a 32 px aperture with room to move, and takes no time to show.
const small = `
seed = 7
turbulence.r0 = "10 cm"
slm = { width = 64, height = 48 }
aperture.diameter_px = 32
trigger.settle = 0
run.display = "none"
`

const twoPlanes = small + `
[[planes]]
region_px = [0, 0, 32, 48]
[[planes]]
region_px = [32, 0, 32, 48]
`

func serve(t testing.TB, profile, token string, sets ...string) *served {
	t.Helper()
	s := &served{TB: t, client: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 32}}, saved: make(chan profiles.Overrides, 1)}
	if strings.Contains(profile, "\n") {
		path := filepath.Join(t.TempDir(), "profile.toml")
		s.must(os.WriteFile(path, []byte(profile), 0o666))
		profile = path
	}
	settings, _, err := profiles.Load(profiles.Sources{Profile: profile, NoBench: true, Sets: sets})
	s.must(err)
	session, err := run.New(settings, run.Options{Paused: true, Warn: func(...string) {}})
	s.must(err)
	s.Server, err = Listen(Options{Address: "0", Token: token, SaveToBench: func(values profiles.Overrides) (string, error) {
		s.saved <- values
		return "bench.toml", nil
	}})
	s.must(err)
	ctx, cancel := context.WithCancel(context.Background())
	s.must(session.Start(ctx))
	s.Serve(session.Controller())
	ended := make(chan error)
	go func() {
		_, err := session.Run(ctx)
		ended <- err
	}()
	t.Cleanup(func() {
		cancel()
		if err := errors.Join(<-ended, session.Close()); err != nil && !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
		s.client.CloseIdleConnections()
		s.Close()
	})
	s.must(s.controller.Pause(ctx)) // which waits until the run has begun
	return s
}

func (s *served) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

type reply struct {
	*http.Response
	body []byte
}

// try takes a call such as "GET /api/status", and headers as "Name: value".
func (s *served) try(call, body string, headers ...string) (reply, error) {
	method, path, _ := strings.Cut(call, " /")
	request, err := http.NewRequest(method, s.URL()+path, strings.NewReader(body))
	if err != nil {
		return reply{}, err
	}
	for _, header := range headers {
		if name, value, _ := strings.Cut(header, ": "); name == "Host" {
			request.Host = value
		} else {
			request.Header.Add(name, value)
		}
	}
	response, err := s.client.Do(request)
	if err != nil {
		return reply{}, err
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	return reply{response, data}, err
}

func (s *served) expect(status int, call, body string, headers ...string) reply {
	s.Helper()
	r, err := s.try(call, body, headers...)
	s.must(err)
	if r.StatusCode != status {
		s.Fatalf("%s %.80q %q: status %d, want %d: %.300s", call, body, headers, r.StatusCode, status, r.body)
	}
	return r
}

// refused expects an error that names its cause.
func (s *served) refused(status int, cause, call, body string, headers ...string) {
	s.Helper()
	var answer struct{ Error string }
	s.must(json.Unmarshal(s.expect(status, call, body, headers...).body, &answer))
	if !strings.Contains(answer.Error, cause) {
		s.Errorf("%s %.80q: the error %q does not say %q", call, body, answer.Error, cause)
	}
}

func ask[T any](s *served, call, body string) (answer T) {
	s.Helper()
	s.must(json.Unmarshal(s.expect(http.StatusOK, call, body).body, &answer))
	return answer
}

func (s *served) array(path string) *npy.Array {
	s.Helper()
	array, err := npy.Decode(s.expect(http.StatusOK, "GET "+path, "").body)
	s.must(err)
	return array
}

func (s *served) inForce(plane int) *profiles.Settings {
	s.Helper()
	settings, err := s.controller.Settings(s.Context(), plane)
	s.must(err)
	return settings
}

// mapOf returns a d×d phase map, as a .npy file and as JSON.
func mapOf(d int, phase func(x, y int) float32) (file, rows string) {
	values, lists := make([]float32, d*d), make([][]float32, d)
	for i := range values {
		values[i], lists[i/d] = phase(i%d, i/d), values[i/d*d:][:d]
	}
	binary, _ := encodeArray(values, d, d)
	text, _ := json.Marshal(lists)
	return string(binary), string(text)
}
