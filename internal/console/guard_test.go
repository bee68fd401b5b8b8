package console

import (
	"io/fs"
	"regexp"
	"strings"
	"testing"
)

func TestOnlyATokenOpensTheServerToOthers(t *testing.T) {
	for _, c := range []struct{ address, token, host, refusal string }{
		{"8080", "", "127.0.0.1", ""},
		{"8080", "secret", "127.0.0.1", ""},
		{":8080", "", "127.0.0.1", ""},
		{":8080", "secret", "", ""},
		{"http://LocalHost:8080/", "", "127.0.0.1", ""},
		{"[::1]:8080", "", "::1", ""},
		{"0.0.0.0:8080", "secret", "0.0.0.0", ""},
		{"0.0.0.0:8080", "", "", "set a token"},
		{"[::]:8080", "", "", "set a token"},
		{"lab.example:8080", "", "", "set a token"},
		{"8080", "two words", "", "ASCII"},
		{"", "", "", "not a port"},
		{"localhost", "", "", "not a port"},
		{"65536", "", "", "not a port"},
	} {
		p, err := parsePlace(c.address, c.token)
		if p.host != c.host || (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%+v gave %+v, %v", c, p, err)
		}
	}
}

func TestPortInUseIsRefused(t *testing.T) {
	s := serve(t, small, "")
	if _, err := Listen(Options{Address: s.place.port}); err == nil || !strings.Contains(err.Error(), "another program") {
		t.Errorf("got %v", err)
	}
}

func TestForeignPagesAreForbidden(t *testing.T) {
	s := serve(t, small, "")
	port := ":" + s.place.port
	for _, header := range []string{
		"Host: other.example" + port, "Host: localhost.other.example", "Host: 127.0.0.1.other.example", "Host: 192.0.2.1" + port,
		"Origin: http://other.example", "Origin: null", "Origin: http://127.0.0.1:1", "Origin: https://127.0.0.1" + port,
	} {
		name, _, _ := strings.Cut(header, ":")
		for _, call := range []string{"POST /api/step", "GET /api/status", "OPTIONS /api/settings", "GET /"} {
			s.refused(403, name, call, "", header)
		}
	}
	s.refused(403, "another site", "GET /api/hologram.png", "", "Sec-Fetch-Site: cross-site")
	if frame := s.currentStatus().Frame; frame != -1 {
		t.Errorf("a forbidden step showed frame %d", frame)
	}
	s.expect(200, "GET /", "", "Sec-Fetch-Site: cross-site") // a link to the page
	s.expect(200, "POST /api/step", "", "Origin: http://127.0.0.1"+port, "Sec-Fetch-Site: same-origin")
	s.expect(200, "POST /api/step", "", "Host: localhost:9000", "Origin: http://localhost:9000") // through a tunnel
	s.expect(200, "POST /api/step", "", "Host: [::1]"+port)
	s.expect(404, "GET /page/../server.go", "")
}

func TestTokenGuardsEveryRouteWithData(t *testing.T) {
	s := serve(t, small, "s3cret")
	for path, route := range s.routes {
		if _, err := fs.Stat(page, path[1:]); err == nil || path == "/" {
			s.expect(200, "GET "+path, "")
			continue
		}
		for method := range route {
			s.refused(401, "token", method+" "+path, "")
			s.refused(401, "token", method+" "+path+"?token=s3cre", "")
			s.refused(401, "token", method+" "+path, "", "Authorization: Bearer s3crets")
		}
	}
	s.expect(200, "POST /api/step", "", "Authorization: bearer s3cret")
	s.expect(200, "POST /api/step?token=s3cret", "")
	s.refused(403, "Host", "POST /api/step?token=s3cret", "", "Host: other.example")
}

func TestPageNamesNothingOutsideAndWritesNoMarkup(t *testing.T) {
	forbidden := regexp.MustCompile(`https?://[\w.]+|innerHTML|outerHTML|insertAdjacentHTML|document\.write`)
	files, _ := fs.Glob(page, "page/*")
	for _, name := range files {
		data, _ := page.ReadFile(name)
		if found := forbidden.Find(data); found != nil && string(found) != "http://www.w3.org" { // SVG's namespace
			t.Errorf("%s has %s", name, found)
		}
	}
}
