package raster

import "math/bits"

// IsFullScale reports whether a value is the top count of a camera of 8 to 16
// bits, stored as it is (4095) or shifted to the top of 16 bits (65520).
func IsFullScale(value float32) bool {
	if !(value >= 255 && value <= 65535) || value != float32(uint16(value)) {
		return false
	}
	count := uint16(value)
	ones, below, above := bits.OnesCount16(count), bits.TrailingZeros16(count), bits.LeadingZeros16(count)
	return ones >= 8 && ones%2 == 0 && (ones+above == 16 || ones+below == 16)
}
