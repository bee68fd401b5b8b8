// Package calibration finds and reads what is particular to one panel: the
// phase that each gray level gives, and the correction of its curvature.
//
// A [Sweep] holds detector readings against gray level, and [Fit] turns it into
// a [Response]. [ReadLUT] and [ReadFlatness] read the files that labs and
// vendors keep.
package calibration
