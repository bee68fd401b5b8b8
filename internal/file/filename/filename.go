// Package filename splits FILE::NAME, by which a user names one variable, sheet
// or extension of a file.
package filename

import (
	"os"
	"strings"
)

const separator = "::"

// Split returns the file that path names and the name within it, which is ""
// if there is none. A path that exists as it is written is never split.
func Split(path string) (file, name string) {
	at := strings.LastIndex(path, separator)
	if at <= 0 {
		return path, ""
	}
	if _, err := os.Lstat(path); err == nil {
		return path, ""
	}
	return path[:at], path[at+len(separator):]
}

// File returns path without its ::NAME, as the operating system knows it.
func File(path string) string {
	file, _ := Split(path)
	return file
}

// Join undoes Split.
func Join(file, name string) string {
	if name == "" {
		return file
	}
	return file + separator + name
}
