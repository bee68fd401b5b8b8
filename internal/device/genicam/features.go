package genicam

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
	"unsafe"
)

// A GigE camera stays with a killed program until its heartbeat lapses, which is after 3 s in most.
const heartbeatLapse = 6 * time.Second

// features reads and writes those of one camera. After a failure it does nothing
// more until failure is called, so that a sequence needs one check.
type features struct {
	lib    *aravis
	handle object
	err    error
}

func connect(ctx context.Context, lib *aravis, name string) (*features, error) {
	for began := time.Now(); ctx.Err() == nil; time.Sleep(heartbeatLapse / 20) {
		var fault *glibError
		handle := lib.NewCamera(name, &fault)
		if err := lib.take(fault); err != nil || handle == 0 {
			return nil, errors.Join(err, errors.New("slmrun devices --cameras lists those that answer"))
		}
		if lib.IsGigE(handle) == 0 || lib.IsController(lib.Device(handle)) != 0 {
			return &features{lib: lib, handle: handle}, nil
		}
		lib.Release(handle)
		if time.Since(began) > heartbeatLapse {
			return nil, errors.New("another program controls it; close the vendor's viewer, or the other slmrun")
		}
	}
	return nil, ctx.Err()
}

// failure returns the first since it was last called.
func (f *features) failure() error {
	err := f.err
	f.err = nil
	return err
}

func (f *features) do(what string, call func(fault **glibError)) {
	if f.err != nil {
		return
	}
	var fault *glibError
	call(&fault)
	if err := f.lib.take(fault); err != nil {
		f.err = fmt.Errorf("cannot %s: %w", what, err)
	}
}

func (f *features) has(feature string) bool {
	return f.err == nil && f.lib.HasFeature(f.handle, feature, nil) != 0
}

func (f *features) text(feature string) (value string) {
	f.do("read "+feature, func(fault **glibError) { value = f.lib.String(f.handle, feature, fault) })
	return value
}

func (f *features) setText(feature, value string) {
	f.do("set "+feature+" to "+value, func(fault **glibError) { f.lib.SetString(f.handle, feature, value, fault) })
}

// prefer sets a feature if the camera has it and offers that value.
func (f *features) prefer(feature, value string) {
	if slices.Contains(f.choices(feature), value) && f.text(feature) != value {
		f.setText(feature, value)
	}
}

// choices returns the values of an enumeration, or none if the camera lacks it.
func (f *features) choices(feature string) (values []string) {
	if !f.has(feature) {
		return nil
	}
	f.do("list the values of "+feature, func(fault **glibError) {
		var count uint32
		list := f.lib.Choices(f.handle, feature, &count, fault)
		for _, value := range unsafe.Slice(list, count) {
			values = append(values, goString(value))
		}
		f.lib.Free(list)
	})
	return values
}

func (f *features) integer(feature string) int {
	var value int64
	f.do("read "+feature, func(fault **glibError) { value = f.lib.Integer(f.handle, feature, fault) })
	return int(value)
}

// setInteger leaves a value that is right alone, since some are fixed. It reads it back, since some are rounded.
func (f *features) setInteger(feature string, value int) {
	if f.integer(feature) == value {
		return
	}
	f.do(fmt.Sprintf("set %s to %d", feature, value), func(fault **glibError) { f.lib.SetInteger(f.handle, feature, int64(value), fault) })
	if taken := f.integer(feature); f.err == nil && taken != value {
		f.err = fmt.Errorf("%s became %d when it was set to %d", feature, taken, value)
	}
}

// limits returns the values that an integer may take: least, least + step, and so on up to most.
func (f *features) limits(feature string) (least, most, step int) {
	var low, high, increment int64
	f.do("read the limits of "+feature, func(fault **glibError) { f.lib.IntegerBounds(f.handle, feature, &low, &high, fault) })
	f.do("read the step of "+feature, func(fault **glibError) { increment = f.lib.IntegerStep(f.handle, feature, fault) })
	return int(low), int(high), max(1, int(increment))
}

func (f *features) execute(command string) {
	f.do("execute "+command, func(fault **glibError) { f.lib.Execute(f.handle, command, fault) })
}
