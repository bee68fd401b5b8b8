// Package console offers a run over HTTP: JSON routes for scripts, and a live
// page for the operator.
package console

import (
	"context"
	"embed"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/slmrun/slmrun/internal/console/preview"
	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/profiles"
)

//go:embed page
var page embed.FS

const (
	// A client that stalls for longer than these is dropped. Neither counts the
	// time for which a request waits for the run, as an exposure may take hours.
	headerTime   = 10 * time.Second
	transferTime = time.Minute
	// farewellTime is how long answers may take to leave once the run has ended.
	farewellTime   = time.Second
	maxHeaderBytes = 32 << 10
)

// Options configure a Server.
type Options struct {
	// Address is a port, or host:port. Port 0 takes any that is free.
	Address string
	// Token, unless empty, must come with every request for data. Without it
	// only loopback addresses are served.
	Token string
	// SaveToBench sets keys in the bench file, and returns its path.
	SaveToBench func(profiles.Overrides) (path string, err error)
}

// A Server is the console of one run.
type Server struct {
	controller *run.Controller
	previews   *preview.Cache
	options    Options
	place      place
	routes     map[string]methods
	http       *http.Server
	listeners  []net.Listener

	aligning sync.Mutex
	adjusted map[string]bool // the keys that clients have changed
}

// A handler answers one method of one path.
type handler func(*request) (answer, error)

type methods map[string]handler

// Listen takes the address, so that a run can be refused before it shows anything.
// Clients wait until Serve.
func Listen(options Options) (*Server, error) {
	place, listeners, err := listen(options.Address, options.Token)
	if err != nil {
		return nil, err
	}
	s := &Server{listeners: listeners, options: options, place: place, adjusted: map[string]bool{}}
	s.http = &http.Server{
		Handler: http.HandlerFunc(s.serve), ReadHeaderTimeout: headerTime, MaxHeaderBytes: maxHeaderBytes,
		ErrorLog: log.New(io.Discard, "", 0), // a client's faults must not garble the status line
	}
	return s, nil
}

// Serve offers a run that has started, until Close.
func (s *Server) Serve(controller *run.Controller) {
	s.controller, s.previews = controller, preview.NewCache(controller)
	s.routes = s.allRoutes()
	for _, listener := range s.listeners {
		go func() { _ = s.http.Serve(listener) }()
	}
}

// URL returns that of the page.
func (s *Server) URL() string {
	return "http://" + net.JoinHostPort(s.place.advertised, s.place.port) + "/"
}

// Exposed reports whether other machines can reach the server.
func (s *Server) Exposed() bool { return s.place.exposed }

// Close lets the answers under way leave, and drops every client.
func (s *Server) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), farewellTime)
	defer cancel()
	_ = s.http.Shutdown(ctx)
	_ = s.http.Close()
	for _, listener := range s.listeners {
		_ = listener.Close() // in case it was never served
	}
}

// allRoutes lets POST do whatever PATCH and PUT do, for clients such as
// LabVIEW's that lack them. What is under /page/ is the page's own.
func (s *Server) allRoutes() map[string]methods {
	const get, post, put = http.MethodGet, http.MethodPost, http.MethodPut
	routes := map[string]methods{
		"/api/status":        {get: s.status},
		"/api/pause":         {post: s.command(s.controller.Pause)},
		"/api/resume":        {post: s.command(s.controller.Resume)},
		"/api/stop":          {post: s.stop},
		"/api/step":          {post: s.step},
		"/api/seek":          {post: s.seek},
		"/api/settings":      {get: s.settings, http.MethodPatch: s.change, post: s.change},
		"/api/alignment":     {get: s.alignment},
		"/api/save":          {post: s.saveAlignment},
		"/api/phase_map":     {put: s.addPhase, post: s.addPhase, http.MethodDelete: s.removePhase},
		"/api/phase.npy":     {get: s.phaseArray},
		"/api/gray.npy":      {get: s.grayArray},
		"/api/camera.npy":    {get: s.cameraArray},
		"/api/hologram.png":  {get: s.hologramImage},
		"/api/phase.png":     {get: s.previewImage("phase")},
		"/api/far_field.png": {get: s.previewImage("far_field")},
		"/page/view":         {get: s.view},
		"/":                  {get: pageFile("index.html")},
	}
	files, _ := page.ReadDir("page") // which is embedded
	for _, file := range files {
		routes["/page/"+file.Name()] = methods{get: pageFile(file.Name())}
	}
	return routes
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(transferTime))
	a, err := s.dispatch(w, r)
	if err != nil {
		a = explain(err)
	}
	a.send(w)
}

func (s *Server) dispatch(w http.ResponseWriter, r *http.Request) (answer, error) {
	if err := s.admit(w, r); err != nil {
		return answer{}, err
	}
	route, known := s.routes[r.URL.Path]
	if !known {
		paths := slices.DeleteFunc(slices.Sorted(maps.Keys(s.routes)), func(path string) bool { return !strings.HasPrefix(path, "/api/") })
		return answer{}, failf(http.StatusNotFound, "there is no route %.80q; the routes are %s", r.URL.Path, strings.Join(paths, ", "))
	}
	method := r.Method
	if method == http.MethodHead {
		method = http.MethodGet
	}
	if route[method] == nil {
		allowed := strings.Join(slices.Sorted(maps.Keys(route)), ", ")
		w.Header().Set("Allow", allowed)
		return answer{}, failf(http.StatusMethodNotAllowed, "%s takes %s, not %.20s", r.URL.Path, allowed, r.Method)
	}
	return route[method](&request{r, w})
}

// The types are fixed here because Windows takes them from the registry, where
// other programs are known to have spoilt them.
var pageTypes = map[string]string{"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}

func pageFile(name string) handler {
	return func(*request) (answer, error) {
		_, extension, _ := strings.Cut(name, ".")
		data, err := page.ReadFile("page/" + name)
		return answer{kind: fmt.Sprintf("%s; charset=utf-8", pageTypes[extension]), body: data}, err
	}
}
