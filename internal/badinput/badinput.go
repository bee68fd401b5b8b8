// Package badinput marks the errors that the user can mend by giving other input.
// They are found before anything is shown or written, and end a command with status 2.
package badinput

import (
	"context"
	"errors"
	"fmt"

	"github.com/slmrun/slmrun/profiles"
)

// Errorf reports bad input that belongs to no single setting.
func Errorf(format string, args ...any) error {
	return &profiles.Error{Message: fmt.Sprintf(format, args...)}
}

// Mark makes an error bad input, unless it is nil or an interrupt.
func Mark(err error) error {
	if err == nil || Is(err) || errors.Is(err, context.Canceled) {
		return err
	}
	return &profiles.Error{Message: err.Error()}
}

// Is reports bad input.
func Is(err error) bool { return errors.As(err, new(*profiles.Error)) }
