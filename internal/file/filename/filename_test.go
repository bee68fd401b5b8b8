package filename

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestSplit(t *testing.T) {
	want := map[string][2]string{"a.csv": {"a.csv", ""}, `C:\a.xlsx::Sheet 2`: {`C:\a.xlsx`, "Sheet 2"}, "a::b/c.mat::x,y": {"a::b/c.mat", "x,y"}}
	if runtime.GOOS != "windows" {
		odd := filepath.Join(t.TempDir(), "12::30.csv")
		if err := os.WriteFile(odd, nil, 0o666); err != nil {
			t.Fatal(err)
		}
		want[odd] = [2]string{odd, ""}
	}
	for path, parts := range want {
		if file, name := Split(path); [2]string{file, name} != parts || Join(file, name) != path {
			t.Errorf("%q gives %q and %q", path, file, name)
		}
	}
}
