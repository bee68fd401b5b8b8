package virtual

import (
	"context"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/sensor"
)

// A sweepDetector is the photodiode or the interferometer's camera of a sweep.
type sweepDetector struct {
	bench *Bench
	device.Placement
}

func (p *Panel) place(at device.Placement) sweepDetector {
	p.Bench.Aim(at.Plane)
	if at.Again {
		p.Bench.SkipNoise()
	}
	return sweepDetector{p.Bench, at}
}

// Meter implements device.Equipped.
func (p *Panel) Meter(at device.Placement) device.Meter { return p.place(at) }

// Interferometer implements device.Equipped.
func (p *Panel) Interferometer(at device.Placement) device.Camera { return p.place(at) }

func (sweepDetector) Name() string { return "virtual bench" }

func (d sweepDetector) Read(context.Context, int) (float64, error) {
	switch d.Method {
	case calibration.Grating0:
		return d.bench.Order(0, d.Period), nil
	case calibration.Grating1:
		return d.bench.Order(1, d.Period), nil
	}
	return d.bench.Polarised(d.Method == calibration.Crossed), nil
}

func (d sweepDetector) Info() device.CameraInfo {
	return device.CameraInfo{Name: d.Name(), Simulated: true}
}
func (sweepDetector) Arm(context.Context, device.Request) error      { return nil }
func (d sweepDetector) Image(context.Context) (*sensor.Image, error) { return d.bench.Fringes(), nil }
func (sweepDetector) Close() error                                   { return nil }
