// Package wrap turns phase into the gray levels of a spatial light modulator.
//
// # The panel's response
//
// A [LUT] gives the gray whose phase is nearest to the one wanted, modulo 2π.
// [Linear] makes one from the gray that reaches 2π, and [NewLUT] from a measured
// curve. [LUT.Wrap] turns a phase of your own into a [Frame].
//
// # Holograms
//
// A [Config] places a circular aperture on the panel, and names the terms that
// stay from frame to frame: a [Carrier] and the panel's flatness map.
// [NewHologram] sums them once. [Hologram.Render] then adds the turbulence from a
// [Source], such as a Flow of package taylor, and wraps the sum into a frame.
//
// # Video
//
// A panel that is driven as a monitor reads its gray level from the colours.
// [Encoding.Pack] lays a frame out as such a panel expects it.
package wrap
