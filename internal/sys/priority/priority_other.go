//go:build !linux && !windows

package priority

func raiseThread() (lower func()) { return func() {} }
