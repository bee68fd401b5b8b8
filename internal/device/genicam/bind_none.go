//go:build !cgo || !(linux || windows)

package genicam

import "errors"

const libraryName = ""

// bind fails, since loading libraries would keep the headless program from being static.
func bind[T any](*T, string) error {
	return errors.New(`this build of slmrun cannot load Aravis, which GenICam cameras need; use the full build for Linux or Windows, or camera.kind = "bridge"`)
}
