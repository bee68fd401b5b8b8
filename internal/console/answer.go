package console

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/profiles"
)

// frameHeader names the frame that an array or an image is of.
const frameHeader = "Slmrun-Frame"

// An answer is whole before any of it is sent, so a slow client holds no lock.
type answer struct {
	status int // 0 is 200
	kind   string
	frame  string // for frameHeader
	body   []byte
}

func asJSON[T any](value T) (answer, error) {
	body, err := json.Marshal(value)
	return answer{kind: "application/json", body: append(body, '\n')}, err
}

func ofFrame(frame int64, kind string, body []byte) answer {
	return answer{kind: kind, frame: strconv.FormatInt(frame, 10), body: body}
}

func (a answer) send(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(transferTime))
	w.Header().Set("Content-Type", a.kind)
	w.Header().Set("Content-Length", strconv.Itoa(len(a.body)))
	if a.frame != "" {
		w.Header().Set(frameHeader, a.frame)
	}
	w.WriteHeader(cmp.Or(a.status, http.StatusOK))
	_, _ = w.Write(a.body) // there is nobody to tell that the client has gone
}

// A failure is an error with its HTTP status.
type failure struct {
	status  int
	message string
}

func (f failure) Error() string { return f.message }

func failf(status int, format string, args ...any) error {
	return failure{status, fmt.Sprintf(format, args...)}
}

func refusef(format string, args ...any) error { return failf(http.StatusBadRequest, format, args...) }

func explain(err error) answer {
	a, _ := asJSON(map[string]string{"error": err.Error()})
	var f failure
	switch {
	case errors.As(err, &f):
		a.status = f.status
	case errors.Is(err, run.ErrEnded), errors.Is(err, run.ErrNothingShown):
		a.status = http.StatusConflict
	case errors.As(err, new(*profiles.Error)):
		a.status = http.StatusBadRequest
	default:
		a.status = http.StatusInternalServerError
	}
	return a
}
