package record

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// SamplesName is the table with a row for each image of the camera, in the order stored.
// Older folders lack it.
const SamplesName = "camera.csv"

const samplesHeader = "sample,time_ns,frame,share,proof,crc32"

// A Proof says what vouches for a sample's frame.
type Proof string

// The proofs, the strongest first.
const (
	ByTag   Proof = "tag"
	ByMatch Proof = "match"
	ByClock Proof = "clock"
)

// A Sample is one row of that table.
type Sample struct {
	Number int64
	Time   int64 // Unix ns, at which the image was asked for
	// Frame gave most of the light, and Share of it. They are −1 and NaN where unknown.
	Frame int64
	Share float64
	Proof Proof
	// CRC is the IEEE CRC-32 of the counts, two bytes each above 8 bits, little-endian.
	CRC uint32
}

func (s Sample) appendLine(dst []byte) []byte {
	dst = fmt.Appendf(dst, "%d,%d,", s.Number, s.Time)
	if s.Frame >= 0 {
		dst = strconv.AppendInt(dst, s.Frame, 10)
	}
	dst = append(dst, ',')
	if !math.IsNaN(s.Share) {
		dst = strconv.AppendFloat(dst, s.Share, 'f', 3, 64)
	}
	return append(AppendCRC(fmt.Appendf(dst, ",%s,", s.Proof), s.CRC), '\n')
}

func parseSample(line string) (s Sample, ok bool) {
	cells := strings.Split(line, ",")
	if len(cells) != strings.Count(samplesHeader, ",")+1 || len(cells[5]) != 8 {
		return s, false
	}
	var faults [5]error
	var crc uint64
	s.Number, faults[0] = strconv.ParseInt(cells[0], 10, 64)
	s.Time, faults[1] = strconv.ParseInt(cells[1], 10, 64)
	s.Frame, faults[2] = strconv.ParseInt(cmp.Or(cells[2], "-1"), 10, 64)
	s.Share, faults[3] = strconv.ParseFloat(cmp.Or(cells[3], "NaN"), 64)
	crc, faults[4] = strconv.ParseUint(cells[5], 16, 32)
	s.Proof, s.CRC = Proof(cells[4]), uint32(crc)
	return s, cmp.Or(faults[:]...) == nil && slices.Contains([]Proof{ByTag, ByMatch, ByClock}, s.Proof)
}

// ReadSamples gives visit each row of a run folder's table, in constant memory, and
// passes over a torn last one. Without the table it visits nothing.
func ReadSamples(dir string, visit func(Sample)) error {
	file, err := os.Open(filepath.Join(dir, SamplesName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	_, err = scanSamples(file, func(s Sample) bool {
		visit(s)
		return true
	})
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name(), err)
	}
	return nil
}

// scanSamples returns the bytes up to the end of the last row that keep accepted.
func scanSamples(r io.Reader, keep func(Sample) bool) (size int64, err error) {
	lines := bufio.NewReaderSize(r, maxLine)
	for number, next := 1, int64(0); ; number++ {
		line, length, err := readLine(lines)
		if errors.Is(err, io.EOF) {
			return size, nil
		}
		s, ok := parseSample(string(line))
		if err != nil || number == 1 && string(line) != samplesHeader || number > 1 && (!ok || s.Number != next) {
			return size, fmt.Errorf("line %d is not as slmrun wrote it; restore the file, or move it away", number)
		}
		if number > 1 {
			if !keep(s) {
				return size, nil
			}
			next++
		}
		size += length
	}
}

// Samples writes the table.
type Samples struct {
	file       *os.File
	size, next int64
}

// OpenSamples opens the table for a run that goes on at a frame. It drops any rows from
// there on, and a torn one, since their images are replaced.
func (f *Folder) OpenSamples(frame int64) (*Samples, error) {
	file, err := os.OpenFile(f.Path(SamplesName), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	t := &Samples{file: file}
	t.size, err = scanSamples(file, func(s Sample) bool {
		if s.Frame < frame {
			t.next++
		}
		return s.Frame < frame
	})
	if err == nil {
		err = file.Truncate(t.size)
	}
	if err == nil && t.size == 0 {
		err = t.write([]byte(samplesHeader + "\n"))
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", file.Name(), err), file.Close())
	}
	return t, nil
}

// Append adds a row, with the next number.
func (t *Samples) Append(s Sample) error {
	s.Number = t.next
	t.next++
	return t.write(s.appendLine(nil))
}

func (t *Samples) write(line []byte) error {
	n, err := t.file.WriteAt(line, t.size)
	t.size += int64(n)
	return err
}

// Close waits for the disk.
func (t *Samples) Close() error { return errors.Join(t.file.Sync(), t.file.Close()) }
