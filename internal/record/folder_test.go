package record

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestFolderIsNeverSharedOrOverwritten(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "night", "1")
	_, err := Open(dir)
	wantError(t, err, "not the folder of a run")
	folder, err := Create(dir)
	must(t, err)
	_, err = Create(dir)
	wantError(t, err, "in use")

	log, err := folder.CreateLog([]string{"kind"})
	must(t, err)
	must(t, log.Close())
	must(t, folder.WriteSettings([]byte("version = 1\n")))
	_, err = Open(dir)
	wantError(t, err, "in use")

	must(t, folder.Close())
	_, err = Create(dir)
	wantError(t, err, "--resume")
	folder, err = Open(dir)
	must(t, err)
	history, err := ReadFile(folder.Path(LogName), nil)
	must(t, err)
	_, err = folder.ContinueLog(history, nil, nil)
	wantError(t, err, "has the columns")
	must(t, folder.Close())
}

func TestStoreKeepsDifferentContentsApart(t *testing.T) {
	folder, err := Create(t.TempDir())
	must(t, err)
	for _, c := range []struct{ wanted, data, name string }{
		{"left/lut.csv", "a", "lut.csv"},
		{"right/lut.csv", "b", "lut-2.csv"},
		{"lut.csv", "a", "lut.csv"},
		{"Frames.csv", "c", "Frames-2.csv"},
	} {
		name, err := folder.Store(c.wanted, []byte(c.data))
		must(t, err)
		data, err := os.ReadFile(folder.Path(name))
		must(t, err)
		if name != c.name || string(data) != c.data {
			t.Errorf("%+v stored as %s holding %q", c, name, data)
		}
	}
	must(t, folder.Close())
}

func TestAKillAtTheStartLeavesAFolderForANewRun(t *testing.T) {
	for _, c := range []struct {
		files   map[string]string
		refusal string
	}{
		{map[string]string{lockName: "", LogName + ".ABCDEF.partial": "fra"}, ""},
		{map[string]string{lockName: "", LogName: ""}, ""},
		{map[string]string{lockName: "", LogName: fixedHeader + ",kind\n", "lut.csv": "a", SettingsName + ".ABCDEF.partial": "v"}, ""},
		{map[string]string{lockName: "", LogName: string(fixture(t))}, "not empty"},
		{map[string]string{LogName: "", "lut.csv": "a"}, "not empty"},
	} {
		dir := t.TempDir()
		for name, data := range c.files {
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(data), 0o666))
		}
		folder, err := Create(dir)
		if c.refusal != "" {
			wantError(t, err, c.refusal)
			continue
		}
		must(t, err)
		log, err := folder.CreateLog(nil)
		must(t, err)
		must(t, errors.Join(log.Close(), folder.Close()))
		wantError(t, CheckBegun(dir), "--out")
		wantFile(t, folder.Path(LogName), fixedHeader+"\n")
		if lut, had := c.files["lut.csv"]; had {
			wantFile(t, folder.Path("lut.csv"), lut)
		}
	}
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, want %q (%v)", path, got, want, err)
	}
}

func TestDroppedSamplesAreSetAsideAndRetakesKept(t *testing.T) {
	folder, err := Create(t.TempDir())
	must(t, err)
	const table = samplesHeader + "\n0,5,0,,clock,0000000a\n1,6,1,,clock,0000000b\n2,7,0,0.990,tag,0000000c\n3,8"
	must(t, os.WriteFile(folder.Path(SamplesName), []byte(table), 0o666))
	samples, err := folder.OpenSamples(1)
	must(t, err)
	must(t, errors.Join(samples.Append(Sample{Time: 9, Frame: 1, Share: 1, Proof: ByMatch, CRC: 13}), samples.Close(), folder.Close()))
	wantFile(t, folder.Path(SamplesName), samplesHeader+"\n0,5,0,,clock,0000000a\n1,7,0,0.990,tag,0000000c\n2,9,1,1.000,match,0000000d\n")
	wantFile(t, filepath.Join(folder.Path(AsideFolder), SamplesName), table)
}

func FuzzSamples(f *testing.F) {
	f.Add([]byte(samplesHeader + "\r\n0,5,,,clock,0000000a\n1,7,0,0.990,tag,0000000c\n2,"))
	f.Fuzz(func(t *testing.T, data []byte) {
		written, rows := []byte(samplesHeader+"\n"), 0
		size, err := scanTable(bytes.NewReader(data), sampleRows(func(s Sample) { written, rows = s.appendLine(written), rows+1 }))
		_, again := scanTable(bytes.NewReader(written), sampleRows(func(Sample) { rows-- }))
		if again != nil || rows != 0 || err == nil && bytes.Contains(data[size:], []byte("\n")) {
			t.Fatalf("%d bytes were read (%v), and written back as %q (%v)", size, err, written, again)
		}
	})
}

func FuzzAbout(f *testing.F) {
	f.Add([]byte(`{"version": 1, "sessions": [{"began": "2026-01-02T03:04:05Z"}], "inputs": {"lut.csv": {"bytes": 3, "crc32": "0000000a"}}}`))
	f.Add([]byte(`{"version": 1, "files": {"../log": {}}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		about, err := parseAbout(data)
		for _, name := range slices.AppendSeq(slices.Collect(maps.Keys(about.Files)), maps.Keys(about.Inputs)) {
			if err == nil && (about.Version != aboutVersion || !filepath.IsLocal(name)) {
				t.Fatalf("accepted %+v", about)
			}
		}
	})
}

func FuzzFigures(f *testing.F) {
	f.Add([]byte("frame,peak\r\n0,5\n2,NaN\n3"))
	f.Fuzz(func(t *testing.T, data []byte) {
		rows := 0
		size, err := scanTable(bytes.NewReader(data), figuresRows("peak", func(int64) { rows++ }))
		if err == nil && (rows != max(bytes.Count(data, []byte("\n"))-1, 0) || bytes.Contains(data[size:], []byte("\n"))) {
			t.Fatalf("%d rows in %d bytes", rows, size)
		}
	})
}
