//go:build cgo

package genicam

import "syscall"

const (
	libraryName  = "libaravis-0.8-0.dll"
	howToInstall = `install MSYS2, run "pacman -S mingw-w64-x86_64-aravis" there, and add C:\msys64\mingw64\bin to the PATH`
)

// openLibrary's function also finds the symbols of GLib, on which the library depends.
func openLibrary(name string) (lookUp func(string) (uintptr, error), err error) {
	var libraries []syscall.Handle
	for _, name := range []string{name, "libgobject-2.0-0.dll", "libglib-2.0-0.dll"} {
		library, err := syscall.LoadLibrary(name)
		if err != nil {
			return nil, err
		}
		libraries = append(libraries, library)
	}
	return func(symbol string) (address uintptr, err error) {
		for _, library := range libraries {
			address, err = syscall.GetProcAddress(library, symbol)
			if err == nil {
				break
			}
		}
		return address, err
	}, nil
}
