// Package profiles holds slmrun's settings: their schema, units, layering, and
// the built-in profiles and SLM models.
//
// [Load] makes [Settings] from four layers, each of which overrides those before
// it: the [Defaults], a profile that says what turbulence to show, a bench file
// that says what hardware shows it, and single overrides such as
// "turbulence.r0=2cm". It checks every value, and an [Error] names the file and
// line of a bad one. [Keys] lists the settings, [Builtins] the profiles that
// come with slmrun, and [Models] the panels that it knows.
//
// [Settings.With] derives other settings, checked in the same way.
// [Settings.TOML] writes them out so that they load again to the last bit, which
// is how a run is recorded. [Edit] changes keys in a user's file and keeps its
// comments. The package experiment turns settings into frames.
//
// Every quantity in [Settings] is in SI units unless its name says otherwise.
// A number that must be positive is 0 when it was left out.
package profiles

import (
	"maps"
	"reflect"
)

// The schema is read from these struct tags:
//
//	key      the name in a TOML file
//	unit     the dimension of a quantity (see units.go), "file" for an input file, or "folder"
//	range    the interval allowed, such as "(0,2]" or "[0,inf]"
//	choices  the strings allowed, separated by "|"
//	most     the greatest length of a list
//	help     the meaning, for the manual and "slmrun help settings"; <code> goes in angle brackets
//	absent   what holds when the key is left out, if that is not a plain default value
//
// "go test ./profiles -run Manual -update" then writes the tables of docs/settings.md.

// Version is the version of the settings format that this package writes.
const Version = 1

// MaxFrame is the greatest frame number: 500 years at 60 Hz.
const MaxFrame = 1_000_000_000_000

// MaxChanges is the greatest length of Settings.Changes.
const MaxChanges = 200_000

// Settings is everything that decides what a run shows and how it triggers.
type Settings struct {
	Version     int    `key:"version" range:"[1,1e9]" help:"the version of this format; a later one is refused"`
	Description string `key:"description" help:"free text"`
	// Seed is drawn by Load when no layer gives one.
	Seed uint64 `key:"seed" absent:"drawn" help:"0 to 2^64 − 1, in quotes above 2^63 − 1. A drawn seed is printed and recorded"`
	// Replay marks the complete record of a run. A bench file applies to it
	// only when named outright.
	Replay bool `key:"replay" help:"marks the record of a run. A bench file then applies only if <--bench> names it"`

	Turbulence  Turbulence  `key:"turbulence"`
	Screens     Screens     `key:"screens"`
	Flow        Flow        `key:"flow"`
	SLM         SLM         `key:"slm"`
	Aperture    Aperture    `key:"aperture"`
	Carrier     Carrier     `key:"carrier"`
	Trigger     Trigger     `key:"trigger"`
	Camera      Camera      `key:"camera"`
	Tag         Tag         `key:"tag"`
	Bridge      Bridge      `key:"bridge"`
	Transmit    Transmit    `key:"transmit"`
	Receive     Receive     `key:"receive"`
	Acquisition Acquisition `key:"acquisition"`
	Beam        Beam        `key:"beam"`
	Path        Path        `key:"path"`
	Virtual     Virtual     `key:"virtual"`
	Run         Run         `key:"run"`
	Planes      []Plane     `key:"planes" most:"64"`
	Changes     []Change    `key:"changes" most:"200000"`

	origins map[string]origin
	// sweepValues waits for the last layer, as its unit is that of the swept key.
	sweepValues any
	// swept is the strength as it was stated, if a sweep must convert it anew at each point.
	swept strength
}

// Defaults returns the lowest layer of settings.
func Defaults() *Settings {
	return &Settings{
		Version:     Version,
		Turbulence:  defaultTurbulence,
		Screens:     defaultScreens,
		Flow:        defaultFlow,
		SLM:         defaultSLM,
		Aperture:    defaultAperture,
		Trigger:     defaultTrigger,
		Camera:      defaultCamera,
		Bridge:      defaultBridge,
		Transmit:    defaultTransmit,
		Acquisition: defaultAcquisition,
		Beam:        defaultBeam,
		Path:        defaultPath,
		Virtual:     defaultVirtual,
		Run:         defaultRun,
	}
}

// defaults is for reading only.
var defaults = Defaults()

// Clone returns a copy that shares nothing with s.
func (s *Settings) Clone() *Settings {
	c := s.shallowCopy()
	unshare(reflect.ValueOf(c).Elem())
	return c
}

// shallowCopy is enough for decoding into, which replaces lists whole.
func (s *Settings) shallowCopy() *Settings {
	c := *s
	c.origins = make(map[string]origin, len(s.origins))
	maps.Copy(c.origins, s.origins)
	return &c
}

// unshare replaces the slices, pointers and overrides under v by copies. The
// values inside overrides are never altered, so they can stay shared.
func unshare(v reflect.Value) {
	switch {
	case v.IsZero() || !v.CanSet():
	case v.Type() == overridesType:
		v.Set(reflect.ValueOf(maps.Clone(v.Interface().(Overrides))))
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			unshare(v.Field(i))
		}
	case v.Kind() == reflect.Pointer:
		c := reflect.New(v.Type().Elem())
		c.Elem().Set(v.Elem())
		v.Set(c)
	case v.Kind() == reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		for i := range v.Len() {
			unshare(v.Index(i))
		}
	}
}
