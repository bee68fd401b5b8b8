//go:build cgo

package display

/*
#include <stdio.h>

typedef void (*errorCallback)(int, const char *);
errorCallback glfwSetErrorCallback(errorCallback);

enum { platformError = 0x00010008 };
static errorCallback bindingCallback;
static char complaint[1024];

static void keepPlatformError(int code, const char *description) {
	if (code != platformError)
		bindingCallback(code, description);
	else if (!complaint[0])
		snprintf(complaint, sizeof complaint, "%s", description);
}

static void beginAttempt(void) {
	complaint[0] = 0;
	bindingCallback = glfwSetErrorCallback(keepPlatformError);
}

static const char *endAttempt(void) {
	glfwSetErrorCallback(bindingCallback);
	return complaint;
}
*/
import "C"

import "github.com/go-gl/glfw/v3.3/glfw"

// recoverGLFW, deferred, turns the binding's panics into an error.
func recoverGLFW(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *glfw.Error:
		*err = cause
	default:
		panic(cause)
	}
}

// attempt runs a GLFW call that may fail by an error, by a panic, or by a platform
// error, which the binding would only write to the standard log. The first of those
// is returned as the complaint. Attempts do not nest.
func attempt(call func() error) (complaint string, err error) {
	C.beginAttempt()
	defer func() { complaint = C.GoString(C.endAttempt()) }()
	defer recoverGLFW(&err)
	return "", call()
}
