package main

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// The commands of the scripts that open what version 1 stored.
func init() {
	scriptCommands["sample"] = affirmative(copySample)
	scriptCommands["checksum"] = affirmative(fillChecksum)
	scriptCommands["crc32"] = affirmative(expectCRC32)
	scriptCommands["images"] = affirmative(expectSameImages)
}

// affirmative makes a script's command that "!" cannot precede.
func affirmative(command func(ts *testscript.TestScript, args []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated {
			ts.Fatalf("this command cannot be negated")
		}
		command(ts, args)
	}
}

// The images of version 1 still give the report that they gave, with every key.
func TestImagesOfVersion1GiveTheirFigures(t *testing.T) {
	t.Parallel()
	dir := filepath.Join("testdata", "v1", "runs")
	for _, run := range []string{"ideal", "calibrated"} {
		// analyze gets a copy, so that no fault of its own can alter the sample.
		scratch := t.TempDir()
		if err := os.CopyFS(filepath.Join(scratch, run), os.DirFS(filepath.Join(dir, run))); err != nil {
			t.Fatal(err)
		}
		cmd := exec.CommandContext(t.Context(), "slmrun", "analyze", run, "--format", "svg", "--out", "report")
		cmd.Dir = scratch
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		stillHolds(t, run, readFigures(t, filepath.Join(dir, run+"-report.json")), readFigures(t, filepath.Join(scratch, "report", "report.json")))
	}
}

// readFigures returns a report without its messages, to which a later release may add.
func readFigures(t *testing.T, path string) (report map[string]any) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(data, &report)
	}
	if err != nil {
		t.Fatal(err)
	}
	delete(report, "messages")
	for _, point := range report["points"].([]any) {
		delete(point.(map[string]any), "messages")
	}
	return report
}

// copySample is "sample NAME": it copies what testdata/v1/NAME holds to the script's folder.
func copySample(ts *testscript.TestScript, args []string) {
	ts.Check(os.CopyFS(ts.MkAbs("."), os.DirFS(filepath.Join("testdata", "v1", args[0]))))
}

// fillChecksum is "checksum TEXT RECORD": $TABLE in the file RECORD becomes the SHA-256
// of the file TEXT, in which $WORK stands for the script's folder.
func fillChecksum(ts *testscript.TestScript, args []string) {
	sum := sha256.Sum256([]byte(strings.ReplaceAll(ts.ReadFile(args[0]), "$WORK", ts.Getenv("WORK"))))
	record := strings.ReplaceAll(ts.ReadFile(args[1]), "$TABLE", fmt.Sprintf("%x", sum))
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(record), 0o666))
}

// expectCRC32 is "crc32 FILE.npy HEX": the array's data have that checksum.
func expectCRC32(ts *testscript.TestScript, args []string) {
	file := []byte(ts.ReadFile(args[0]))
	data := file[10+binary.LittleEndian.Uint16(file[8:]):]
	if got := fmt.Sprintf("%08x", crc32.ChecksumIEEE(data)); got != args[1] {
		ts.Fatalf("the checksum is %s", got)
	}
}

// expectSameImages is "images OLD FRESH": each PNG of the folder OLD is in FRESH too, to
// within the one count by which rounding may differ.
func expectSameImages(ts *testscript.TestScript, args []string) {
	entries, err := os.ReadDir(ts.MkAbs(args[0]))
	if err != nil || len(entries) == 0 {
		ts.Fatalf("%s has no images: %v", args[0], err)
	}
	for _, entry := range entries {
		size, old := readCounts(ts, filepath.Join(args[0], entry.Name()))
		freshSize, fresh := readCounts(ts, filepath.Join(args[1], entry.Name()))
		if freshSize != size {
			ts.Fatalf("%s has %v px, and had %v", entry.Name(), freshSize, size)
		}
		for i := range old {
			if max(fresh[i]-old[i], old[i]-fresh[i]) > 1 {
				ts.Fatalf("%s has %d at column %d, row %d, and had %d", entry.Name(), fresh[i], i%size.X, i/size.X, old[i])
			}
		}
	}
}

// readCounts returns the pixels of a gray PNG, row by row.
func readCounts(ts *testscript.TestScript, path string) (size image.Point, counts []int) {
	decoded, err := png.Decode(strings.NewReader(ts.ReadFile(path)))
	ts.Check(err)
	switch img := decoded.(type) {
	case *image.Gray:
		for _, count := range img.Pix {
			counts = append(counts, int(count))
		}
	case *image.Gray16:
		for i := 0; i < len(img.Pix); i += 2 {
			counts = append(counts, int(binary.BigEndian.Uint16(img.Pix[i:])))
		}
	default:
		ts.Fatalf("%s is not gray", path)
	}
	return decoded.Bounds().Size(), counts
}
