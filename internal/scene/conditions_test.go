package scene

import (
	"math"
	"testing"
)

func TestConditions(t *testing.T) {
	// D = c·(r/r0)^α gives τ0 = r0/(c^(1/α) v), and a servo leaves Γ(α+1)/2 · (T/τ0)^α.
	powerLaw := func(r0, wind, alpha float64) Conditions {
		tau0 := r0 / wind * math.Pow(2*math.Pow(8/alpha*math.Gamma(2/alpha), alpha/2), -1/alpha)
		return Conditions{R0: r0, Tau0: tau0, Greenwood: math.Pow(math.Gamma(alpha+1)/2, 1/alpha) / (2 * math.Pi * tau0)}
	}
	wind := math.Pow(0.6*math.Pow(5, 5.0/3)+0.25*math.Pow(10, 5.0/3)+0.15*math.Pow(20, 5.0/3), 0.6)
	for _, c := range []struct {
		profile string
		sets    []string
		want    Conditions
	}{
		{"kolmogorov_r0_5cm", nil, Conditions{R0: 0.05, Tau0: 0.3143 * 0.05 / 5, Greenwood: 0.427 * 5 / 0.05}},
		{"three_layers", nil, powerLaw(0.1, wind, 5.0/3)},
		{"kolmogorov_r0_5cm", []string{"turbulence.alpha=1.2"}, powerLaw(0.05, 5, 1.2)},
		{"link_1km", nil, powerLaw(0.1189, 5, 5.0/3)},
		{"kolmogorov_r0_5cm", []string{"flow.mode=independent"}, Conditions{R0: 0.05}},
		{"oceanic", []string{"flow.speed=0"}, Conditions{R0: 7.96e-3, Effective: true}},
	} {
		got := checked(load(t, Options{NoHolograms: true, NoTurbulence: true}, c.profile, c.sets...).Conditions(0))
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-3*b } // the rounding of the figures above
		if !near(got.R0, c.want.R0) || !near(got.Tau0, c.want.Tau0) || !near(got.Greenwood, c.want.Greenwood) || got.Effective != c.want.Effective {
			t.Errorf("%s %v: got %#v, want %#v", c.profile, c.sets, got, c.want)
		}
	}
}

func TestWindsOfATableReachTheFrames(t *testing.T) {
	const link = "turbulence.wavelength = '500 nm'\npath.thin_screen = true\n"
	layers := writeFile(t, "layers.csv", []byte("altitude_m,weight,speed,direction_deg\n0,3,1,0\n9000,1,2,90"))
	got := build(t, link, "path.cn2="+layers, "turbulence.r0=15mm")
	want := build(t, "", "flow.layers=[{weight=3,speed=1},{weight=1,speed=2,direction_deg=90}]", "turbulence.r0=15mm")
	listed := playedPhase(t, want, 9)
	for i, phase := range playedPhase(t, got, 9) {
		if math.Abs(float64(phase-listed[i])) > 1e-4 {
			t.Fatalf("pixel %d is %g, and with the same flow.layers %g", i, phase, listed[i])
		}
	}
	// Version 1 ignored a density's winds.
	density := writeFile(t, "density.csv", []byte("altitude_m,cn2,wind\n0,1e-16,30\n9000,1e-17,40"))
	for wind, speed := range map[string]float64{"seed=1": 1, "path.wind=table": 34} {
		if flow := build(t, link, "path.cn2="+density, wind, "path.wind_layers=1").Planes[0].Settings.Flow; math.Round(flow.AllLayers()[0].Speed) != speed {
			t.Errorf("with %s the wind is %v", wind, flow.AllLayers())
		}
	}
}

func TestEachPointOfASweepHasItsOwnWinds(t *testing.T) {
	layer := writeFile(t, "layer.csv", []byte("altitude_m,cn2_dh,speed,direction_deg\n1000,1e-13,0,30"))
	sc := build(t, "turbulence.wavelength = '500 nm'\npath.thin_screen = true\n", "path.cn2="+layer, "path.wind=bufton", "path.ground_wind=0", "path.slew_deg_per_s=1",
		"flow.direction_deg=20", "acquisition.sweep_key=path.zenith_deg", "acquisition.sweep_values=[0,60]", "acquisition.realisations=1")
	for frame, distance := range []float64{1000, 2000} {
		want := 30*math.Exp(-8400.0*8400/(4800*4800)) + distance*math.Pi/180
		if got := sc.SettingsAt(int64(frame), 1).Flow.AllLayers()[0]; math.Abs(got.Speed-want) > 1e-9 || got.DirectionDeg != 20 {
			t.Errorf("at point %d the wind is %+v, want %g m/s toward 20°", frame, got, want)
		}
	}
}
