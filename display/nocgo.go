//go:build !cgo

package display

import (
	"fmt"
	"time"
)

var errNoCgo = fmt.Errorf("%w: this program was built with CGO_ENABLED=0, and cannot open a window", ErrNoDesktop)

// Window cannot be opened without cgo.
type Window struct{ monitor Monitor }

// Monitors fails without cgo.
func Monitors() ([]Monitor, error) { return nil, errNoCgo }

// Open fails without cgo.
func Open(Monitor) (*Window, error) { return nil, errNoCgo }

// OpenPreview fails without cgo.
func OpenPreview(string, int, int) (*Window, error) { return nil, errNoCgo }

// Poll has nothing to report without cgo.
func Poll() ([]Key, error) { return nil, nil }

// Swap fails without cgo.
func Swap(...*Window) (time.Time, error) { return time.Time{}, errClosed }

func swap([]*Window, bool) (time.Time, error) { return Swap() }

// Load fails without cgo.
func (*Window) Load(Image) error { return errClosed }

// Inspect fails without cgo.
func (*Window) Inspect() (Inspection, error) { return Inspection{}, errClosed }

// Close does nothing without cgo.
func (*Window) Close() error { return nil }
