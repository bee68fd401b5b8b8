package main

import (
	"cmp"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/slmrun/slmrun/profiles"
	"github.com/spf13/pflag"
)

// decimalValue keeps "--start 0100", as seq -w writes it, from being octal. It
// also takes 1e6.
type decimalValue struct{ pflag.Value }

func (v decimalValue) Set(text string) error {
	if _, err := strconv.ParseUint(text, 10, 64); err == nil {
		text = cmp.Or(strings.TrimLeft(text, "0"), "0")
	} else if number, err := strconv.ParseFloat(text, 64); err == nil {
		text = strconv.FormatFloat(number, 'f', -1, 64)
	}
	if v.Value.Set(text) != nil {
		return errors.New("it must be a whole number of at most 18 digits")
	}
	return nil
}

// timeValue takes a time as the settings do, such as 10 or "2 min", beside Go's 1h30m.
type timeValue struct{ pflag.Value }

func (v timeValue) Set(text string) error {
	if _, err := time.ParseDuration(text); err != nil {
		settings, err := profiles.Defaults().With(profiles.Overrides{"flow.boiling_time": text}) // the time with the widest range
		if err != nil {
			return errors.New("it must be a time, such as 10s, 5min or 8h")
		}
		text = time.Duration(settings.Flow.BoilingTime * float64(time.Second)).String()
	}
	return v.Value.Set(text)
}
