package record

import (
	"errors"
	"io/fs"
)

// RetakesName is the log of the triggers that took missing or damaged images again. It has
// the columns of frames.csv, which scripts rely on to stay in the order of the frames.
const RetakesName = "retakes.csv"

// ReadRetakes is ReadFile for that log of a run folder, which may have none.
func ReadRetakes(dir string, visit func(Row)) (History, error) {
	history, err := readFile(OwnPath(dir, RetakesName), false, visit)
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return history, err
}

// OpenRetakes opens that log to add to it, and drops a torn last line.
func (f *Folder) OpenRetakes(extraColumns []string) (*Log, error) {
	history, err := ReadRetakes(f.dir, nil)
	if err != nil {
		return nil, err
	}
	if history.header == "" {
		return f.createLog(RetakesName, extraColumns)
	}
	return f.continueLog(RetakesName, history, extraColumns, nil)
}
