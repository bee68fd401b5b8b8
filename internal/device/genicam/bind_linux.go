//go:build cgo

package genicam

import "github.com/ebitengine/purego"

const (
	libraryName  = "libaravis-0.8.so.0"
	howToInstall = "install it by: sudo apt install libaravis-0.8-0"
)

// openLibrary's function also finds the symbols of GLib, on which the library depends.
func openLibrary(name string) (lookUp func(string) (uintptr, error), err error) {
	library, err := purego.Dlopen(name, purego.RTLD_NOW)
	return func(symbol string) (uintptr, error) { return purego.Dlsym(library, symbol) }, err
}
