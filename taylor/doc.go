// Package taylor moves phase screens through time by Taylor's frozen flow: each
// layer of turbulence is carried past the aperture, unchanged, by its wind.
//
// # Making a flow
//
// A [Config] takes the spectrum and aperture of package screens, a seed, a time
// step, and a [Layer] for each wind. [New] turns it into a [Flow]. [Flow.MoveTo]
// chooses a step, and [Flow.Phase] or [Flow.Row] reads its phase in radians.
//
// The flow has no end and does not repeat. Any step is as quick to reach as any
// other, and depends on the configuration and its own number alone.
//
// # Changing it
//
// With Config.BoilingTime the layers also change as they move, at one rate or at
// a rate for each size of eddy. [Flow.SetWinds] and [Flow.SetGain] alter the wind
// and the strength in mid-flow, and [Flow.SetSeed] starts another realisation.
//
// # Showing it
//
// A Flow is a Source of package wrap, whose Hologram.Render makes the current
// step into a frame of gray levels.
package taylor
