package record

import (
	"bytes"
	"errors"
	"os"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"
)

const epoch = 1_790_000_000_000_000_000

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
	}
}

func taken(frame int64) *Row {
	return &Row{Frame: frame, Time: float64(frame) * 0.001, Shown: epoch, Triggered: epoch + 1, Done: epoch + 2, Status: OK, CRC: uint32(frame)}
}

// disk is a file in memory that fills up, and notes every state that a crash could leave.
type disk struct {
	data     []byte
	capacity int
	watch    func([]byte)
}

func (d *disk) WriteAt(p []byte, offset int64) (int, error) {
	for i, b := range p {
		at := int(offset) + i
		if at >= d.capacity {
			return i, syscall.ENOSPC
		}
		if at == len(d.data) {
			d.data = append(d.data, 0)
		}
		d.data[at] = b
		if d.watch != nil {
			d.watch(d.data)
		}
	}
	return len(p), nil
}
func (d *disk) Truncate(size int64) error { d.data = d.data[:size]; return nil }
func (d *disk) Sync() error               { return nil }
func (d *disk) Close() error              { return nil }

func logOn(d *disk) *Log {
	d.data = []byte(fixedHeader + "\n")
	return newLog(nil, LogName, d, int64(len(d.data)))
}

func TestCrashAtAnyByteLosesNoTrigger(t *testing.T) {
	var fired int64
	d := &disk{capacity: 1 << 20, watch: func(data []byte) {
		h, err := read(bytes.NewReader(data), true, func(row Row) {
			if row.Status == OK && !bytes.Equal(row.appendLine(nil), taken(row.Frame).appendLine(nil)) {
				t.Errorf("a torn row reads as confirmed:\n%s", data)
			}
		})
		must(t, err)
		if h.Rows < fired && !h.Torn || h.Rows < fired-1 || h.Next(0) > fired {
			t.Errorf("after %d triggers the log reads %+v:\n%s", fired, h, data)
		}
	}}
	log := logOn(d)
	for frame := range int64(3) {
		must(t, log.Announce(taken(frame)))
		fired++
		must(t, log.Confirm(taken(frame)))
	}
	must(t, log.Close())
	if h, _ := read(bytes.NewReader(d.data), true, nil); h.Rows != 3 || h.Unconfirmed != 0 || h.Torn {
		t.Errorf("a clean run left %+v", h)
	}
}

func TestFullDiskAtAnyByteLeavesARowForEachTrigger(t *testing.T) {
	for capacity := len(fixedHeader) + 1; capacity < 300; capacity++ {
		d := &disk{capacity: capacity}
		log := logOn(d)
		var fired int64
		for log.Announce(taken(fired)) == nil {
			fired++
			if log.Confirm(taken(fired-1)) != nil {
				break
			}
		}
		if err := log.Close(); !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("closing gave %v", err)
		}
		if h, err := read(bytes.NewReader(d.data), true, nil); err != nil || h.Torn || h.Rows != fired {
			t.Fatalf("%d triggers, error %v, log:\n%s", fired, err, d.data)
		}
	}
}

func TestWritingAllocatesNothing(t *testing.T) {
	folder, err := Create(t.TempDir())
	must(t, err)
	log, err := folder.CreateLog(nil)
	must(t, err)
	row := taken(1)
	if n := testing.AllocsPerRun(200, func() {
		must(t, log.Append(row))
		must(t, log.Announce(row))
		must(t, log.Confirm(row))
	}); n != 0 {
		t.Errorf("%v allocations a frame", n)
	}
	must(t, errors.Join(log.Close(), folder.Close()))
}

func fixture(t testing.TB) []byte {
	data, err := os.ReadFile("testdata/v1/frames.csv")
	must(t, err)
	return data
}

func TestVersion1LogReadsAndIsWrittenAlike(t *testing.T) {
	written := []byte(header(nil) + "\n")
	h, err := ReadFile("testdata/v1/frames.csv", func(row Row) { written = row.appendLine(written) })
	must(t, err)
	last := Row{Frame: 9, Time: 0.009, Shown: 1790000060083300000, Triggered: 1790000060150000000, Done: 1790000060160400000, Status: OK, CRC: 0xc0ffee}
	if h.Rows != 4 || h.Unconfirmed != 1 || h.Next(7) != 10 || !reflect.DeepEqual(h.Last, last) {
		t.Errorf("read %+v", h)
	}
	if !bytes.Equal(written, fixture(t)) {
		t.Errorf("written back as\n%s", written)
	}
}

func TestTornLastLineBecomesUnconfirmed(t *testing.T) {
	whole := fixture(t)
	lastLine := bytes.LastIndexByte(whole[:len(whole)-1], '\n') + 1
	for name, torn := range map[string][]byte{
		"one byte":   whole[:lastLine+1],
		"no newline": whole[:len(whole)-1],
		"zeros":      slices.Concat(whole[:lastLine], make([]byte, 3*maxLine)),
		"mixed":      slices.Concat(whole[:lastLine], []byte("9,0.009,1,2,17nconfirmed,00c0ffee\n")),
	} {
		folder, err := Create(t.TempDir())
		must(t, err)
		must(t, os.WriteFile(folder.Path(LogName), torn, 0o666))
		h, err := ReadFile(folder.Path(LogName), nil)
		must(t, err)
		log, err := folder.ContinueLog(h, nil, &Row{Frame: h.Next(7), Time: 0.009, Status: Unconfirmed, CRC: 9})
		must(t, err)
		must(t, errors.Join(log.Append(taken(9)), log.Close(), folder.Close()))
		got, err := os.ReadFile(folder.Path(LogName))
		must(t, err)
		if want := string(whole[:lastLine]) + "9,0.009,0,0,0,unconfirmed,00000009\n" + string(taken(9).appendLine(nil)); string(got) != want {
			t.Errorf("%s: mended to\n%s", name, got)
		}
	}
}

func TestEditedLogIsRefused(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"frame,", "Frame;", "1: not a frame log"},
		{"1790000000000000000", "1.79E+18", `2: shown_ns cannot be "1.79E+18"`},
		{"late", "fine", `4: status cannot be "fine"`},
		{",0badf00d", "", "2: 6 columns"},
		{"9,0.009", "8,0.008", "5: frame 8 comes after frame 8"},
	} {
		_, err := read(strings.NewReader(strings.Replace(string(fixture(t)), c.old, c.new, 1)), true, nil)
		wantError(t, err, c.want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(fixture(f))
	f.Add([]byte(fixedHeader + ",kind\r\n0,0,1,0,0,ok,00000000,flat\r\n1,0"))
	f.Fuzz(func(t *testing.T, data []byte) {
		h, err := read(bytes.NewReader(data), true, nil)
		if err != nil {
			return
		}
		if h.Torn == (h.length == int64(len(data))) || h.Next(0) < 0 {
			t.Fatalf("%d bytes read as %+v", len(data), h)
		}
		again, err := read(bytes.NewReader(data[:h.length]), true, nil)
		if err != nil || again.Torn || again.Rows != h.Rows || again.Next(0) != h.Next(0) {
			t.Fatalf("the whole rows of %+v read as %+v, %v", h, again, err)
		}
	})
}
