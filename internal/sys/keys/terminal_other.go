//go:build !linux && !windows

package keys

import (
	"errors"
	"os"
)

func readEachKey(*os.File) (restore func(), err error) { return nil, errors.ErrUnsupported }
