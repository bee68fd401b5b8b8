package record

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"os"
	"regexp"

	"github.com/slmrun/slmrun/wrap"
)

// A Checksum stands for the contents of a file.
type Checksum struct {
	Bytes int64 `json:"bytes"`
	// CRC is the IEEE CRC-32, in 8 hex digits.
	CRC string `json:"crc32"`
	// MayGrow is set from the start of a session that adds to the file until its end, which
	// a killed one never sees. The checksum is then that of the file's beginning.
	MayGrow bool `json:"may_grow,omitzero"`
}

// sumOf returns the checksum of up to most bytes.
func sumOf(r io.ReaderAt, most int64) (Checksum, error) {
	crc := crc32.NewIEEE()
	n, err := io.Copy(crc, io.NewSectionReader(r, 0, most))
	return Checksum{Bytes: n, CRC: hex.EncodeToString(crc.Sum(nil))}, err
}

func sumFile(path string, most int64) (Checksum, error) {
	file, err := os.Open(path)
	if err != nil {
		return Checksum{}, err
	}
	defer func() { _ = file.Close() }()
	return sumOf(file, most)
}

// Check says how the file at path differs, if it does.
func (c Checksum) Check(path string) error {
	most := int64(math.MaxInt64)
	if c.MayGrow {
		most = c.Bytes
	}
	switch now, err := sumFile(path, most); {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%s is missing", path)
	case err != nil:
		return err
	case now.Bytes != c.Bytes:
		return fmt.Errorf("%s is not as the run left it: it has %d bytes, and had %d", path, now.Bytes, c.Bytes)
	case now.CRC != c.CRC:
		return fmt.Errorf("%s is not as the run left it: its CRC-32 is %s, and was %s", path, now.CRC, c.CRC)
	}
	return nil
}

// PhaseMapName returns the name of a map that a script added. It holds the map's checksum,
// since a run may have too many of them to list.
func PhaseMapName(npy []byte) string {
	digest := sha256.Sum256(npy)
	return fmt.Sprintf("phase-%x.npy", digest[:10])
}

// IsPhaseMap reports whether a file's name is such a one.
var IsPhaseMap = regexp.MustCompile(`^phase-[0-9a-f]{20}\.npy$`).MatchString

// FrameCRC returns the log's checksum of a frame, given the gray levels of each panel.
func FrameCRC(panels []*wrap.Frame) (crc uint32) {
	for _, panel := range panels {
		crc = crc32.Update(crc, crc32.IEEETable, panel.Pix)
	}
	return crc
}
