package kernels

import "hash/crc32"

// foldBytes is how much of a message the vector form takes in one step.
const foldBytes = 128

// CRCState is the scratch space of Checksum.
type CRCState [foldBytes]byte

// Checksum returns crc32.ChecksumIEEE(message), twice as fast where the processor
// multiplies without carries on 256 bits and the standard library does not use that.
func (s *CRCState) Checksum(message []byte) uint32 {
	whole := len(message) / foldBytes * foldBytes
	if whole < 2*foldBytes {
		return crc32.ChecksumIEEE(message)
	}
	// The CRC starts from all ones, which is to invert the first four bytes and start from zero.
	copy(s[:], message)
	for i := range crc32.Size {
		s[i] = ^s[i]
	}
	if !foldVector(s, message[foldBytes:whole]) {
		return crc32.ChecksumIEEE(message)
	}
	return crc32.Update(crc32.Update(^uint32(0), crc32.IEEETable, s[:]), crc32.IEEETable, message[whole:])
}
