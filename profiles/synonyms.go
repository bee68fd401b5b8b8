package profiles

import (
	"fmt"
	"strings"

	"github.com/slmrun/slmrun/internal/sys/guess"
)

// synonyms holds the words that people try for a key or a table. They are only
// suggested, never accepted, so that a file means one thing for ever.
var synonyms = map[string]string{
	"seed":                     "rng random random_seed random_state",
	"description":              "name title comment note notes",
	"turbulence":               "atmosphere atmos medium turb",
	"turbulence.enabled":       "off on enable disable no_turbulence",
	"turbulence.spectrum":      "turbulence.model psd power_spectrum type kolmogorov von_karman karman tatarskii oceanic ocean underwater",
	"turbulence.r0":            "ro r_0 r₀ fried fried_parameter coherence_length coherence_diameter",
	"turbulence.d_over_r0":     "d_r0 d_ro d_over_ro turbulence strength ratio intensity level",
	"turbulence.strehl":        "sr strehl_ratio",
	"turbulence.w0_over_r0":    "w0_r0 w_r0 w_over_r0 scintillation_strength",
	"turbulence.seeing":        "fwhm arcsec",
	"turbulence.r0_wavelength": "reference_wavelength ref_wavelength",
	"turbulence.diameter":      "D d telescope telescope_diameter pupil pupil_diameter",
	"turbulence.wavelength":    "lambda λ wvl wl",
	"turbulence.alpha":         "exponent power_law slope non_kolmogorov",
	"turbulence.outer_scale":   "L0 outer",
	"turbulence.inner_scale":   "l0 inner",
	"screens.method":           "algorithm fft",
	"screens.modes":            "zernikes n_zernike n_modes",
	"screens.remove_modes":     "ao adaptive_optics correction remove_tilt no_tilt tip_tilt",
	"screens.file":             "phase_screens screen_file stack playback",
	"flow":                     "wind time motion",
	"flow.mode":                "independent frozen frozen_flow taylor uncorrelated",
	"flow.speed":               "wind wind_speed velocity wind_velocity v vx vy",
	"flow.direction_deg":       "wind_direction wind_dir wind_angle angle dir theta heading",
	"flow.time_step":           "dt step realtime real_time sampling_time",
	"flow.boiling_time":        "tau tau0 coherence_time decorrelation",
	"flow.layers":              "winds n_layers multilayer",
	"slm":                      "panel display device hardware",
	"slm.model":                "slm panel vendor holoeye meadowlark hamamatsu santec thorlabs",
	"slm.monitor":              "screen",
	"slm.width":                "resolution size shape nx columns cols",
	"slm.height":               "resolution shape ny rows",
	"slm.refresh_rate":         "fps rate frame_rate hz frequency",
	"slm.pitch":                "pixel_size pixel_pitch dx",
	"slm.bits":                 "bit_depth depth levels",
	"slm.encoding":             "channel colour color",
	"slm.wavelength":           "lambda λ laser wvl wl",
	"slm.lut":                  "calibration gamma lookup lookup_table response",
	"slm.two_pi_gray":          "2pi two_pi max_gray gray grey two_pi_grey",
	"slm.stroke":               "phase_range max_phase modulation_depth",
	"slm.sign":                 "invert conjugate negative",
	"slm.flatness":             "correction wfc wavefront_correction backplane",
	"slm.flips":                "mirror flip_x flip_y",
	"slm.beam_radius_px":       "illumination",
	"aperture":                 "pupil circle mask",
	"aperture.diameter":        "aperture size radius beam_size beam_diameter aperture_size circle pupil iris",
	"aperture.diameter_px":     "size pixels px npix grid grid_size radius_px",
	"aperture.center_px":       "centre centre_px position x y x0 y0 cx cy shift",
	"aperture.outside":         "background surround mask",
	"aperture.coverage":        "fullscreen full fill square",
	"carrier":                  "grating hologram",
	"carrier.period_px":        "carrier grating grating_period blaze blazed tilt ramp",
	"carrier.angle_deg":        "angle grating_angle",
	"carrier.focal_length":     "lens focus defocus fresnel",
	"carrier.vortex":           "oam charge topological_charge l ell spiral fork",
	"carrier.modes":            "zernike aberration aberrations astigmatism coma",
	"trigger":                  "sync arduino serial",
	"trigger.mode":             "trigger sync ttl",
	"trigger.port":             "serial com com_port arduino tty",
	"trigger.settle":           "delay wait settling_time dwell",
	"trigger.exposure":         "hold dwell",
	"camera":                   "cam detector ccd sensor",
	"camera.kind":              "camera cam detector ccd",
	"camera.exposure":          "shutter integration_time",
	"camera.pixel":             "pixel_size",
	"camera.region_px":         "roi crop",
	"transmit":                 "tx transmitter",
	"transmit.modes":           "oam lg hg laguerre hermite tx",
	"receive":                  "rx receiver",
	"receive.modes":            "rx projection crosstalk",
	"acquisition":              "sweep scan",
	"acquisition.exposures":    "repeat repeats averages shots",
	"acquisition.flat_every":   "reference flats",
	"acquisition.realisations": "realizations samples n_screens trials ensemble",
	"acquisition.sweep_key":    "sweep scan vary",
	"acquisition.sweep_values": "values range",
	"beam.kind":                "gaussian",
	"beam.waist":               "w0 beam.radius beam.size",
	"path":                     "link channel propagation",
	"path.length":              "L distance z link_length propagation_distance",
	"path.cn2":                 "cn² cn cn_squared structure_constant rytov hufnagel hufnagel_valley",
	"path.zenith_deg":          "elevation airmass",
	"path.planes":              "n_planes",
	"run.frames":               "n count n_frames num_frames duration",
	"run.display":              "headless simulate preview",
}

// suggestKey ends a message about an unknown key, given those that could stand there.
func suggestKey(wrong string, known []string) string {
	candidates := make([]guess.Candidate, len(known))
	for i, key := range known {
		candidates[i] = guess.Candidate{Name: key, Synonyms: strings.Fields(synonyms[key])}
	}
	switch names, _ := guess.Best(clip(wrong), candidates); {
	case len(names) == 1:
		return fmt.Sprintf("the nearest is %q", names[0])
	case len(names) > 1:
		return fmt.Sprintf(`the nearest is %q, or "%s"`, names[0], strings.Join(names[1:min(len(names), 4)], `" or "`))
	case len(known) <= 5:
		return "the keys here are " + strings.Join(known, ", ")
	}
	return `"slmrun help settings" lists the keys`
}
