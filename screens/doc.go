// Package screens draws random phase screens of a turbulent medium, and gives
// the theory to check them against. It follows Bachmann, Isoard, Shatokhin,
// Sorelli and Buchleitner, "Accurate Zernike-Corrected Phase Screens for
// Arbitrary Power Spectra". Lengths are in metres and phases in radians.
//
// # Drawing screens
//
// A [Spectrum] describes the medium. [PowerLaw] covers the spectra of Kolmogorov,
// von Kármán and Tatarskii, and [Oceanic] is sea water. [NewTable] and
// [SpectrumFunc] take a spectrum of your own. An [Aperture] says how many pixels
// span how many metres.
//
// Put both in a [Config] and call [NewGenerator]. Each call of [Generator.Screen]
// then fills a slice with one screen, which depends on its seed and index alone.
// The default [Method], [Hybrid], is the accurate one. The others are there to
// be compared with it.
//
// # Theory
//
// [StructureFunction], [ZernikeCovariance] and [ResidualVariance] integrate any
// spectrum, and say what an ensemble of screens should give. Zernike modes are
// numbered after Noll; [ZernikeAt] evaluates them.
//
// Screens that move with the wind come from package taylor, and package wrap
// turns a phase into gray levels.
package screens
