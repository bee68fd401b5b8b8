package main

import (
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
)

func triggerConfig(t profiles.Trigger) trigger.Config {
	config := trigger.Config{
		Mode: trigger.Mode(t.Mode), Port: t.Port, Baud: t.Baud,
		Pulse: t.Pulse, Exposure: t.Exposure, Timeout: t.Timeout, ResetTime: t.ResetTime,
		Line: trigger.Pin(t.Line), ActiveLow: t.Polarity == "low",
		On: t.OnBytes, Off: t.OffBytes,
	}
	if t.Ready != "none" {
		config.Ready = trigger.Pin(t.Ready)
	}
	return config
}
