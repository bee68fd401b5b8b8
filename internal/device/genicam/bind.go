//go:build cgo && (linux || windows)

package genicam

import (
	"fmt"
	"reflect"

	"github.com/ebitengine/purego"
)

// bind points each function of a struct at the symbol that its tag names.
func bind[T any](functions *T, library string) error {
	lookUp, err := openLibrary(library)
	if err != nil {
		return fmt.Errorf("GenICam cameras need the library Aravis 0.8, which cannot be loaded (%w); %s", err, howToInstall)
	}
	for field, value := range reflect.ValueOf(functions).Elem().Fields() {
		address, err := lookUp(field.Tag.Get("c"))
		if err != nil {
			return fmt.Errorf("%s is not Aravis 0.8 (%w); %s", library, err, howToInstall)
		}
		purego.RegisterFunc(value.Addr().Interface(), address)
	}
	return nil
}
