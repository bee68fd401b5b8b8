package analyze

import (
	"errors"
	"hash/crc32"
	"io/fs"
	"slices"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/record"
)

// A stored is what the folder says of a confirmed frame's image.
type stored struct {
	time int64 // Unix ns
	// crc is that of its counts, if it is listed. Another program's images are not.
	crc            uint32
	listed, tagged bool
}

// readSamples adds what camera.csv holds. A later row of a frame supersedes an earlier.
func (r *Run) readSamples() error {
	return record.ReadSamples(r.dir, func(s record.Sample) {
		if index, found := slices.BinarySearch(r.frames, s.Frame); found {
			r.stored[index] = stored{s.Time, s.CRC, true, s.Proof == record.ByTag}
		}
	})
}

// openTypical opens an image of the size that most of the first few have, since any one may be at fault.
func (r *Run) openTypical() (typical *raster.Stack, err error) {
	const enough = 3
	counts, most := map[[3]int]int{}, 0
	for _, frame := range r.frames {
		one, fault := raster.OpenStack(record.ImagePath(r.dir, frame))
		if fault != nil {
			err = fault
			continue
		}
		shape := [3]int{one.Width, one.Height, one.Bits}
		if counts[shape]++; counts[shape] > most {
			typical, one, most = one, typical, counts[shape]
		}
		if one != nil {
			_ = one.Close()
		}
		if most == enough {
			break
		}
	}
	if typical == nil {
		return nil, err
	}
	return typical, nil
}

// A flaw is what is wrong with an image's file.
type flaw struct {
	missing, damaged bool
	// crc is that of its counts, if they could be read and are not those listed.
	crc uint32
}

// readIntact reads the file of one index, which should hold the image of another.
func (r *Run) readIntact(file, index int, dst []float32) flaw {
	if file < 0 || file >= len(r.frames) {
		return flaw{missing: true}
	}
	if err := r.read(file, dst); err != nil {
		return flaw{missing: errors.Is(err, fs.ErrNotExist), damaged: !errors.Is(err, fs.ErrNotExist)}
	}
	if want := r.stored[index]; want.listed {
		if crc := checksum(dst, r.stack.Bits); crc != want.crc {
			return flaw{damaged: true, crc: crc}
		}
	}
	return flaw{}
}

// checksum is that of camera.csv.
func checksum(counts []float32, bits int) (crc uint32) {
	const chunk = 4096
	bytes := make([]byte, 2*chunk)
	for some := range slices.Chunk(counts, chunk) {
		size := len(some)
		if bits <= 8 {
			for i, count := range some {
				bytes[i] = byte(int32(count))
			}
		} else {
			for i, count := range some {
				bytes[2*i], bytes[2*i+1] = byte(int32(count)), byte(int32(count)>>8)
			}
			size *= 2
		}
		crc = crc32.Update(crc, crc32.IEEETable, bytes[:size])
	}
	return crc
}

// renamedBy returns a shift at which most files have the checksum of another frame, as
// after they were renumbered, or else 0.
func (r *Run) renamedBy(flaws []flaw, mostShift int) (shift int) {
	votes := map[int]int{}
	for i, f := range flaws {
		for j := max(i-mostShift, 0); f.damaged && j <= min(i+mostShift, len(flaws)-1); j++ {
			if r.stored[j].listed && r.stored[j].crc == f.crc {
				if votes[j-i]++; votes[j-i] > votes[shift] {
					shift = j - i
				}
			}
		}
	}
	if 2*votes[shift] <= len(flaws) {
		return 0
	}
	return shift
}
