package console

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strconv"
	"strings"
)

// A place is where a server listens.
type place struct {
	host, port string
	exposed    bool     // to other machines
	advertised string   // the host in the URL that the operator is given
	names      []string // by which clients may call it, beside loopback and its address
}

const loopback = "127.0.0.1"

// parsePlace reads "port", ":port" or "host:port". It looks no name up, so that
// what is refused does not depend on a name server.
func parsePlace(address, token string) (place, error) {
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return place{}, errors.New("the token must be printable ASCII without spaces, as it travels in an HTTP header")
	}
	hostPort := strings.TrimSuffix(strings.TrimPrefix(address, "http://"), "/")
	if !strings.Contains(hostPort, ":") {
		hostPort = loopback + ":" + hostPort
	}
	host, port, err := net.SplitHostPort(hostPort)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return place{}, fmt.Errorf("--listen %q is not a port or host:port, such as 8080 or 127.0.0.1:8080", address)
	}
	host = strings.ToLower(host)
	if host == "localhost" || host == "" && token == "" {
		host = loopback
	}
	p := place{host: host, port: port, advertised: host, exposed: !isLoopback(host)}
	if !p.exposed {
		return p, nil
	}
	if token == "" {
		return place{}, fmt.Errorf("--listen %s would let other machines steer the run; set a token in SLMRUN_TOKEN or --token, or listen on %s:%s", address, loopback, port)
	}
	own, _ := os.Hostname()
	own = strings.ToLower(cmp.Or(own, "localhost"))
	if ip, _ := netip.ParseAddr(host); host == "" || ip.IsUnspecified() {
		p.advertised = own
	}
	p.names = []string{p.advertised, own, own + ".local"}
	return p, nil
}

func isLoopback(host string) bool {
	ip, _ := netip.ParseAddr(host)
	return host == "localhost" || ip.IsLoopback()
}

func listen(address, token string) (place, []net.Listener, error) {
	p, err := parsePlace(address, token)
	if err != nil {
		return p, nil, err
	}
	first, err := net.Listen("tcp", net.JoinHostPort(p.host, p.port))
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		err = failed.Err
	}
	if err != nil {
		return p, nil, fmt.Errorf("cannot listen on %s (%w); if another program has the port, give another, or 0 for any that is free", address, err)
	}
	p.port = strconv.Itoa(first.Addr().(*net.TCPAddr).Port)
	listeners := []net.Listener{first}
	// Windows tries ::1 first for "localhost", and a refusal there can cost each
	// request two seconds. A machine may have no IPv6, so this one is optional.
	if p.host == loopback {
		if second, err := net.Listen("tcp", net.JoinHostPort("::1", p.port)); err == nil {
			listeners = append(listeners, second)
		}
	}
	return p, listeners, nil
}
