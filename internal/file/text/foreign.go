package text

import (
	"bytes"
	"errors"
)

// foreignFormats are known by how they start. Each comes with its cure.
var foreignFormats = []struct{ start, advice string }{
	{"MATLAB 7.3", "this is a .mat file of version 7.3, which is HDF5 and is not read; convert it in MATLAB: " +
		"s = load('old.mat'); save('new.mat', '-struct', 's', '-v7')"},
	{"\x89HDF\r\n\x1a\n", "this is an HDF5 file, which is not read; convert the dataset NAME: " +
		`python -c "import h5py, numpy; numpy.save('new.npy', h5py.File('old.h5')['NAME'])"`},
	{"Octave-1-", "this is Octave's own binary format, which is not read; " + octaveCure},
	{"MATLAB 5.0 MAT", "this is a MATLAB .mat file, not text; save it as plain text"},
	{"\x1f\x8b\x08", "this file is compressed with gzip; unpack it with gunzip"},
	{"\xd0\xcf\x11\xe0", "this is an old or encrypted workbook; save it as .xlsx without a password, or as CSV"},
	{"PK\x03\x04", "this is a workbook or an archive, not text; save a table as .xlsx or CSV, and anything else as plain text"},
}

const octaveCure = "convert it in Octave: s = load('old.mat'); save('-v7', 'new.mat', '-struct', 's')"

// Foreign returns an error that names the format and how to convert it, if head
// is the start of a well-known kind of file that is not plain text.
func Foreign(head []byte) error {
	for _, format := range foreignFormats {
		if bytes.HasPrefix(head, []byte(format.start)) {
			return errors.New(format.advice)
		}
	}
	// Octave saves text by default. One matrix is a table with comments, but
	// several, or more axes, would be taken for one long column.
	count := func(line string) int { return bytes.Count(head, []byte("\n# "+line)) }
	arrays := count("name: ") - count("type: string") - count("type: sq_string")
	if bytes.HasPrefix(head, []byte("# Created by Octave")) && (arrays > 1 || count("ndims: ")+count("type: double_range") > 0) {
		return errors.New("this is Octave's own text format, of which only a single plain matrix is read; " + octaveCure)
	}
	return nil
}
