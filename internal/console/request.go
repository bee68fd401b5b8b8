package console

import (
	"encoding/json"
	"errors"
	"io"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/file/text"
	"github.com/slmrun/slmrun/profiles"
)

// maxTextBytes bounds every body but a phase map. The longest settings, 500
// Zernike modes, take a third of it.
const maxTextBytes = 64 << 10

type request struct {
	*http.Request
	writer http.ResponseWriter
}

// body reads all of it, or refuses it for its size.
func (r *request) body(limit int64) ([]byte, error) {
	tooLarge := func() error {
		return failf(http.StatusRequestEntityTooLarge, "the body is larger than %s, the limit of %s", safefile.FormatBytes(float64(limit)), r.URL.Path)
	}
	if r.ContentLength > limit {
		return nil, tooLarge()
	}
	data, err := io.ReadAll(http.MaxBytesReader(r.writer, r.Body, limit))
	if errors.As(err, new(*http.MaxBytesError)) {
		return nil, tooLarge()
	} else if err != nil {
		return nil, refusef("the body did not arrive whole: %v", err)
	}
	// What follows waits for the run, for however long that takes.
	_ = http.NewResponseController(r.writer).SetReadDeadline(time.Time{})
	return data, nil
}

// arguments are the members of a JSON object.
type arguments map[string]json.RawMessage

// arguments gathers those of the query and the body.
func (r *request) arguments() (arguments, error) {
	body, err := r.body(maxTextBytes)
	if err != nil {
		return nil, err
	}
	return parseArguments(r.URL.RawQuery, body)
}

// only is arguments for a route that takes no others than these. A misspelt one
// would otherwise get the wrong frame or plane without a word.
func (r *request) only(names ...string) (arguments, error) {
	args, err := r.arguments()
	if err != nil {
		return nil, err
	}
	return args, args.only(names...)
}

// parseArguments tells JSON from a form by the body itself, since curl, urllib
// and MATLAB all call JSON a form unless they are told otherwise.
func parseArguments(query string, body []byte) (arguments, error) {
	decoded, err := text.Decode(body)
	if err != nil {
		return nil, refusef("the body must be JSON or a form: %v", err)
	}
	args := arguments{}
	decoded = strings.TrimSpace(decoded)
	switch {
	case decoded == "", decoded == "[]", decoded == `""`, decoded == "null": // how clients spell nothing
	case strings.Contains(decoded, "=") && !strings.ContainsAny(decoded[:1], `{['"`):
		err = args.addForm(decoded)
	default:
		if err = json.Unmarshal([]byte(decoded), &args); err != nil {
			err = refusef(`the body must be one JSON object, such as {"turbulence": {"r0": "2 cm"}}, or a form, such as turbulence.r0=2cm; it is %.60q (%s)`, decoded, jsonFault(err))
		}
	}
	if err == nil {
		err = args.addForm(query)
	}
	delete(args, "token")
	return args, err
}

func jsonFault(err error) string {
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return "found a JSON " + wrong.Value
	}
	return err.Error()
}

// addForm takes a value as JSON where it is that, and otherwise as a string.
func (a arguments) addForm(form string) error {
	values, err := url.ParseQuery(form)
	if err != nil {
		return refusef("cannot read the form or query: %v", err)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if len(values[name]) > 1 || a[name] != nil {
			return refusef("%.40q is given twice", name)
		}
		a[name] = []byte(values[name][0])
		if !json.Valid(a[name]) {
			a[name], _ = json.Marshal(values[name][0])
		}
	}
	return nil
}

func (a arguments) only(names ...string) error {
	for _, name := range slices.Sorted(maps.Keys(a)) {
		if len(names) == 0 {
			return refusef("this route takes no arguments, but was given %.40q", name)
		} else if !slices.Contains(names, name) {
			return refusef("this route takes %s, but was given %.40q", strings.Join(names, " and "), name)
		}
	}
	return nil
}

// take removes a whole number from the arguments, or returns absent. It may be
// written as 12.0 or 1.2e1, since MATLAB and LabVIEW count in doubles.
func (a arguments) take(name string, absent, least, most int64) (int64, error) {
	raw, given := a[name]
	if !given {
		return absent, nil
	}
	delete(a, name)
	value, err := strconv.ParseFloat(strings.Trim(string(raw), "\" \t\n"), 64)
	if err != nil || value != math.Trunc(value) || value < float64(least) || value > float64(most) {
		return 0, refusef("%s must be a whole number from %d to %d, not %.40s", name, least, most, raw)
	}
	return int64(value), nil
}

func (a arguments) frame(absent int64) (int64, error) {
	return a.take("frame", absent, 0, profiles.MaxFrame)
}

// allPlanes addresses every plane at once.
const allPlanes = 0

// plane counts from 1. A route whose default is allPlanes takes that too.
func (s *Server) plane(a arguments, absent int) (int, error) {
	plane, err := a.take("plane", int64(absent), int64(absent), int64(len(s.controller.Diameters())))
	return int(plane), err
}

// onlyPlane reads the request of a route that takes a plane and nothing else.
func (s *Server) onlyPlane(r *request, absent int) (int, error) {
	args, err := r.only("plane")
	if err != nil {
		return 0, err
	}
	return s.plane(args, absent)
}
