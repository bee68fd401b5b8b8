package console

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// contentPolicy lets the page load its own files and nothing else, and keeps
// other sites from framing it.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// admit refuses what a web site could make the operator's browser send, and
// requests that lack the token.
func (s *Server) admit(w http.ResponseWriter, r *http.Request) error {
	header := w.Header()
	header.Set("Content-Security-Policy", contentPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")

	// A site can point its own name at this machine, but cannot hide that name.
	if !s.knowsHost(r) {
		return failf(http.StatusForbidden, "the Host %.80q is not this server's; call it by its address, or by the name given to --listen", r.Host)
	}
	for _, origin := range r.Header.Values("Origin") {
		if !strings.EqualFold(origin, "http://"+r.Host) {
			return failf(http.StatusForbidden, "the Origin %.80q is not this server's; pages from elsewhere cannot use it", origin)
		}
	}
	// The page's files hold no data, and must load to ask for the token.
	if path := r.URL.Path; !strings.HasPrefix(path, "/api/") && path != "/page/view" {
		return nil
	}
	// Images and scripts are fetched without an Origin.
	if site := r.Header.Get("Sec-Fetch-Site"); site == "cross-site" || site == "same-site" {
		return failf(http.StatusForbidden, "the request comes from another site's page")
	}
	if s.options.Token != "" && !sameSecret(givenToken(r), s.options.Token) {
		header.Set("WWW-Authenticate", `Bearer realm="slmrun"`)
		return failf(http.StatusUnauthorized, `the token is missing or wrong; send the header "Authorization: Bearer TOKEN", or add ?token=TOKEN`)
	}
	return nil
}

// knowsHost ignores the port, which a tunnel may have changed.
func (s *Server) knowsHost(r *http.Request) bool {
	host := strings.TrimSuffix(strings.ToLower((&url.URL{Host: r.Host}).Hostname()), ".")
	if isLoopback(host) || slices.Contains(s.place.names, host) {
		return true
	}
	ip, err := netip.ParseAddr(host)
	local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return err == nil && ok && ip.WithZone("") == local.AddrPort().Addr().Unmap().WithZone("")
}

func givenToken(r *http.Request) string {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return r.URL.Query().Get("token")
}

// sameSecret compares digests, so that its time tells not even the length.
func sameSecret(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(x[:], y[:]) == 1
}
