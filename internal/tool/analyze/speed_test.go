package analyze

import "testing"

// BenchmarkAnalyze reads noisy 12-bit images of 512×512 px, whose halo fills the sensor.
func BenchmarkAnalyze(b *testing.B) {
	dir := shoot(b, 384, 1000, "turbulence.d_over_r0=25", "camera.bits=12", "virtual.camera_size_px=[512,512]", "virtual.camera_sampling=2.25",
		"virtual.black_level=100", "virtual.noise=0.001", "virtual.full_well=2e4")
	var images int
	for b.Loop() {
		point := analyzed(b, dir, "").Points[0]
		images += point.Images + point.Flats
	}
	b.ReportMetric(float64(images)/b.Elapsed().Seconds(), "images/s")
}
