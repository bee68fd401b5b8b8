// Package calibration finds and reads what is particular to one panel: the
// phase that each gray level gives, and the correction of its curvature.
//
// # Measuring a response
//
// A [Method] is an optical arrangement that turns phase into a detector's
// reading, and [Method.Draw] makes the pattern that measures one gray. A [Sweep]
// holds the readings against gray level. Fill one in yourself, or have
// [ReadSweep] make it from a table or a folder of camera images.
//
// [Fit] turns a sweep into a [Result]: a [Response], its uncertainty, and
// warnings that an operator should see. [Verify] holds a second sweep against a
// LUT, and tells whether the graphics card sends limited-range video.
//
// # Files
//
// [Response.WriteCSV] saves a LUT. [ReadLUT] and [ReadFlatness] read the files
// that labs and vendors keep. To draw holograms through a response, give its
// grays and phases to [wrap.NewLUT].
//
// Phases are in radians and wavelengths in metres.
package calibration
