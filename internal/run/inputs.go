package run

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/digest"
	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/profiles"
)

// recordSettings writes run.toml, with a copy of each input file beside it, and returns
// the names of those that need a checksum. It alters s, which must be a clone.
func recordSettings(folder *record.Folder, s *profiles.Settings) (inputs []string, err error) {
	if err := identifyScreens(s); err != nil {
		return nil, fmt.Errorf("cannot record %s: %w", screensKey, err)
	}
	if err := errors.Join(watchOriginals(folder, s), storeInputs(folder, s)); err != nil {
		return nil, err
	}
	_ = s.MapFiles(func(_, path string) (string, error) {
		if name := filename.File(path); filepath.IsLocal(name) && !record.IsPhaseMap(name) && !slices.Contains(inputs, name) {
			if info, err := os.Stat(folder.Path(name)); err == nil && !info.IsDir() {
				inputs = append(inputs, name)
			}
		}
		return path, nil
	})
	s.Replay = true
	const preface = "# The record of a run. \"slmrun --profile\" with this file shows the same frames again.\n"
	return inputs, folder.WriteSettings(append([]byte(preface), s.TOML()...))
}

// watchOriginals guards the inputs that a scene reads again as it goes, and not from their
// copies. It reads the others once, and guards a file of screens by itself.
func watchOriginals(folder *record.Folder, s *profiles.Settings) error {
	return s.MapFiles(func(key, path string) (string, error) {
		file := filename.File(path)
		isReadAgain := strings.HasSuffix(key, ".modes") || key == "carrier.phase_map" || key == "path.cn2" && s.Acquisition.SweepKey != ""
		if !isReadAgain || record.IsPhaseMap(filepath.Base(file)) {
			return path, nil
		}
		return path, folder.Watch(file)
	})
}

// recordChange adds a change to run.toml.
func recordChange(folder *record.Folder, change profiles.Change) error {
	s := (&profiles.Settings{Changes: []profiles.Change{change}}).Clone()
	if err := storeInputs(folder, s); err != nil {
		return err
	}
	return folder.AppendSettings(s.Changes[0].TOML())
}

// largestCopy is the size in bytes beyond which a file of screens stays where it is.
const largestCopy = 64 << 20

// storeInputs points s at copies in the folder, by names that survive moving it.
// A large file of screens, or a folder of them, keeps its path.
func storeInputs(folder *record.Folder, s *profiles.Settings) error {
	here, err := filepath.Abs(folder.Dir())
	if err != nil {
		return err
	}
	return s.MapFiles(func(key, path string) (string, error) {
		file, part := filename.Split(path)
		if filepath.Dir(file) == here {
			return filename.Join(filepath.Base(file), part), nil
		}
		if key == screensKey {
			if bytes, isFolder, err := digest.Size(file); err != nil || isFolder || bytes > largestCopy {
				return path, err
			}
		}
		data, err := os.ReadFile(file)
		if err != nil {
			return "", fmt.Errorf("cannot copy %s into the run folder: %w", key, err)
		}
		stored, err := folder.Store(file, data)
		return filename.Join(stored, part), err
	})
}

const screensKey = "screens.file"

// identifyScreens writes the size and the hash of each file of screens into s. A
// scene refuses a file that no longer has them.
func identifyScreens(s *profiles.Settings) (err error) {
	identify := func(path string) (bytes int64, hash string, err error) {
		if bytes, _, err = digest.Size(filename.File(path)); err == nil {
			hash, err = digest.SHA256(filename.File(path))
		}
		return bytes, hash, err
	}
	if s.Screens.File != "" {
		if s.Screens.FileBytes, s.Screens.FileSHA256, err = identify(s.Screens.File); err != nil {
			return err
		}
	}
	for _, plane := range s.Planes {
		if path, ok := plane.Overrides[screensKey].(string); ok && s.Screens.Method == "file" {
			bytes, hash, err := identify(path)
			if err != nil {
				return err
			}
			plane.Overrides["screens.file_bytes"], plane.Overrides["screens.file_sha256"] = bytes, hash
		}
	}
	return nil
}

// hashingNotice says why a run is slow to begin, if its files of screens are large.
func hashingNotice(s *profiles.Settings) (notice []string) {
	const quickBytes = 1 << 30
	_ = s.Clone().MapFiles(func(key, path string) (string, error) {
		if bytes, _, _ := digest.Size(filename.File(path)); key == screensKey && bytes > quickBytes {
			notice = append(notice, fmt.Sprintf("the record needs the hash of %s, so its %s are read once before the first frame", path, safefile.FormatBytes(float64(bytes))))
		}
		return path, nil
	})
	return notice
}

// fingerprintInputs replaces the path of each input file in s by something that
// stands for its contents, or leaves it if the file cannot be read. A file of
// screens has its hash among the settings already.
func fingerprintInputs(s *profiles.Settings) {
	_ = s.MapFiles(func(key, path string) (string, error) {
		if _, part := filename.Split(path); key == screensKey {
			return filename.Join("a file", part), nil
		}
		return fingerprint(path), nil
	})
}

func fingerprint(path string) string {
	name, part := filename.Split(path)
	file, err := os.Open(name)
	if err != nil {
		return path
	}
	defer func() { _ = file.Close() }()
	crc := crc32.NewIEEE()
	if info, err := file.Stat(); err == nil {
		_, _ = io.CopyN(crc, file, info.Size())
	}
	return filename.Join(fmt.Sprintf("a file with CRC-32 %08x", crc.Sum32()), part)
}
