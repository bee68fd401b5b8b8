//go:build !unix

package triggertest

import (
	"errors"
	"os"
)

func openTerminal() (device, host *os.File, err error) { return nil, nil, errors.ErrUnsupported }

func share(*os.File) {}
