package record

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// SamplesName is the table with a row for each image of the camera, in the order stored.
// A later row of a frame supersedes an earlier one. Older folders lack it.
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

// Proofs lists them in that order.
var Proofs = []Proof{ByTag, ByMatch, ByClock}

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
	inRange := (s.Frame >= 0 || cells[2] == "") && (s.Share >= 0 && s.Share <= 1 || cells[3] == "")
	return s, cmp.Or(faults[:]...) == nil && inRange && slices.Contains(Proofs, s.Proof)
}

// sampleRows accepts the lines of the table, and gives visit each row.
func sampleRows(visit func(Sample)) func(int64, string) bool {
	return func(row int64, line string) bool {
		if row < 0 {
			return line == samplesHeader
		}
		s, ok := parseSample(line)
		if ok = ok && s.Number == row; ok {
			visit(s)
		}
		return ok
	}
}

// ReadSamples gives visit each row of a run folder's table, in constant memory, and
// passes over a torn last one. Without the table it visits nothing.
func ReadSamples(dir string, visit func(Sample)) error {
	_, err := readTable(OwnPath(dir, SamplesName), sampleRows(visit))
	return err
}

// Samples writes the table.
type Samples struct {
	file *held
	next int64
}

// OpenSamples opens the table for a run that goes on at a frame. It drops the rows of any
// frames from there on, and a torn one, since their images are taken again.
func (f *Folder) OpenSamples(frame int64) (*Samples, error) {
	file, rows, err := f.openTable(SamplesName, samplesHeader, sampleRows(func(Sample) {}), func(line string, place int64) string {
		if s, _ := parseSample(line); s.Frame >= frame {
			return ""
		}
		_, rest, _ := strings.Cut(line, ",")
		return fmt.Sprintf("%d,%s", place, rest)
	})
	if err != nil {
		return nil, err
	}
	return &Samples{file, rows}, nil
}

// Append adds a row, with the next number.
func (t *Samples) Append(s Sample) error {
	s.Number = t.next
	err := t.file.append(s.appendLine(nil))
	if err == nil {
		t.next++
	}
	return err
}

// Close waits for the disk.
func (t *Samples) Close() error { return errors.Join(t.file.Sync(), t.file.Close()) }
