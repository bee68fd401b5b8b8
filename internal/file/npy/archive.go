package npy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"strings"
	"sync"

	"github.com/slmrun/slmrun/internal/file/array"
)

const (
	// maxInflatedBytes is the largest compressed array of a .npz file.
	maxInflatedBytes = 64 << 30
	// maxSummedBytes is the largest uncompressed array whose checksum is tested,
	// which takes a pass over all of it.
	maxSummedBytes = 1 << 30
)

// IsArchive reports whether data starts as a .npz file does: a zip archive whose
// first member is a .npy file.
func IsArchive(data []byte) bool {
	const nameLengthAt, nameAt = 26, 30
	if !bytes.HasPrefix(data, []byte("PK\x03\x04")) || len(data) < nameAt {
		return false
	}
	end := nameAt + int(binary.LittleEndian.Uint16(data[nameLengthAt:]))
	return end <= len(data) && bytes.HasSuffix(data[:end], []byte(".npy"))
}

// ListArchive returns the arrays of a .npz file of that size.
func ListArchive(r io.ReaderAt, size int64) (arrays []*array.Array, err error) {
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return nil, fmt.Errorf("%w or damaged (%w)", array.ErrCutShort, err)
	}
	for _, file := range archive.File {
		name, ok := strings.CutSuffix(file.Name, ".npy")
		if !ok {
			continue
		}
		found, err := listMember(r, size, file)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		for _, a := range found {
			if a.IsColumn {
				a.Group = name
			} else {
				a.Label = name
			}
		}
		arrays = append(arrays, found...)
		if len(arrays) > array.MaxArrays {
			return nil, fmt.Errorf("more than %d arrays, the limit for one file", array.MaxArrays)
		}
	}
	return arrays, nil
}

func listMember(r io.ReaderAt, archiveSize int64, file *zip.File) ([]*array.Array, error) {
	offset, err := file.DataOffset()
	if err != nil || offset > archiveSize || file.CompressedSize64 > uint64(archiveSize-offset) {
		return nil, fmt.Errorf("%w or damaged", array.ErrCutShort)
	}
	packed := io.NewSectionReader(r, offset, int64(file.CompressedSize64))
	var data io.ReaderAt = packed
	size, verify := packed.Size(), sync.OnceValue(func() error { return verifyStored(packed, file.CRC32) })
	switch {
	case file.Method == zip.Store:
	case file.Method != zip.Deflate:
		return nil, fmt.Errorf("zip method %d is not read; write the file with numpy.savez or numpy.savez_compressed", file.Method)
	case file.UncompressedSize64 > maxInflatedBytes:
		return nil, fmt.Errorf("it inflates to more than the limit of %d GiB; save it as a .npy file", maxInflatedBytes>>30)
	default:
		inflater := array.NewInflater(packed, crc32.NewIEEE())
		defer inflater.Release()
		data, size = inflater, int64(file.UncompressedSize64)
		verify = inflater.Verifier(size, file.CRC32)
	}
	arrays, err := List(data, size)
	for _, a := range arrays {
		a.Verify = verify
	}
	return arrays, err
}

func verifyStored(data *io.SectionReader, want uint32) error {
	if data.Size() > maxSummedBytes {
		return nil
	}
	checksum := crc32.NewIEEE()
	if _, err := io.Copy(checksum, data); err != nil {
		return err
	}
	if checksum.Sum32() != want {
		return array.ErrChecksum
	}
	return nil
}
