//go:build !cgo

package display

import (
	"errors"
	"testing"
)

func TestWithoutCgoThereIsNoDesktop(t *testing.T) {
	_, listErr := Monitors()
	_, openErr := OpenPreview("", 1, 1)
	if !errors.Is(listErr, ErrNoDesktop) || !errors.Is(openErr, ErrNoDesktop) {
		t.Error(listErr, openErr)
	}
}
