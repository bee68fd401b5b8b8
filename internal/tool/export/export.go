// Package export streams a scene's frames to a .npy, FITS, .mat or TIFF file or to
// a folder of images. It holds one frame at a time, and what it writes gets its
// name only once it is whole.
package export

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/scene"
)

// Data is what is written of each frame.
type Data string

// The kinds of data.
const (
	Phase Data = "phase" // the turbulence alone, unwrapped, in rad
	Gray  Data = "gray"  // the panel's gray levels
	RGB   Data = "rgb"   // the video signal
)

// Format is a kind of file.
type Format string

// The formats. PNG and BMP make a folder, or a file of a single frame.
const (
	NPY  Format = "npy"
	FITS Format = "fits"
	MAT  Format = "mat"
	TIFF Format = "tiff"
	PNG  Format = "png"
	BMP  Format = "bmp"
)

var extensions = map[string]Format{
	".npy": NPY, ".fits": FITS, ".fit": FITS, ".fts": FITS, ".mat": MAT, ".tiff": TIFF, ".tif": TIFF, ".png": PNG, ".bmp": BMP,
}

// stackNames lists the formats that hold many frames in a file, for messages.
const stackNames = "a .npy, .fits, .mat or .tif file"

func (f Format) isImage() bool { return f == PNG || f == BMP }

// Request says what to write where.
type Request struct {
	Path string
	// Format and Data may be left to Complete.
	Format Format
	Data   Data
	// Frames is 0 for the rest of an acquisition.
	Start, Frames int64
	// Plane counts from 0. Gray and RGB are those of the whole panel that shows it.
	Plane int
	// Creator names the program in headers and in the record.
	Creator string
}

func (r *Request) namedFormat() Format { return extensions[strings.ToLower(filepath.Ext(r.Path))] }

func (r *Request) isFolder() bool { return r.Format.isImage() && r.namedFormat() == "" }

// Complete takes the format from the path and the data from the format, where
// they are empty, and checks that the three agree.
func (r *Request) Complete() error {
	named, extension := r.namedFormat(), filepath.Ext(r.Path)
	if r.Format == "tif" {
		r.Format = TIFF
	}
	switch {
	case r.Path == "" || r.Path == "-":
		return fmt.Errorf("--out must name %s, or a folder for images", stackNames)
	case r.Format != "" && extensions["."+string(r.Format)] != r.Format:
		return fmt.Errorf("--format %q is unknown; choose npy, fits, mat, tiff, png or bmp", r.Format)
	case r.Format != "" && named != "" && named != r.Format:
		return fmt.Errorf("--format %s does not agree with the name %s", r.Format, r.Path)
	case r.Format != "" && !r.Format.isImage() && os.IsPathSeparator(r.Path[len(r.Path)-1]):
		return fmt.Errorf("--format %s writes a file, but %s names a folder", r.Format, r.Path)
	case r.Format != "":
	case named != "":
		r.Format = named
	case len(extension) > 1 && extension[1] > '9': // but not a folder such as r0_2.5cm
		return fmt.Errorf("cannot write %s files: name %s, or a folder with --format png or bmp", extension, stackNames)
	default:
		r.Format = PNG
	}
	switch {
	case r.Data == "" && (r.Format.isImage() || r.Format == TIFF), r.Data == "grey":
		r.Data = Gray
	case r.Data == "":
		r.Data = Phase
	case r.Data != Phase && r.Data != Gray && r.Data != RGB:
		return fmt.Errorf("--data %q is unknown; choose phase, gray or rgb", r.Data)
	case r.Data == Phase && r.Format.isImage():
		return fmt.Errorf("images cannot hold unwrapped phase: name %s in place of %s, or use --data gray", stackNames, r.Path)
	}
	return nil
}

// sink is a file or folder that is being written.
type sink interface {
	// write may alter pixels.
	write(frame int64, pixels []byte) error
	Commit() error
	Discard()
}

// Export is a checked request whose output has been started.
type Export struct {
	Request
	source *source
	sink   sink
	record *record           // nil for FITS
	made   func(frame int64) // unless nil, is told of each
}

// Start checks a complete request against the scene and the disk. Every error is
// bad input, and leaves nothing behind. Run must follow.
func Start(sc *scene.Scene, r Request) (e *Export, err error) {
	if r.Frames, err = sc.Schedule.Span(r.Start, r.Frames); err != nil {
		return nil, err
	}
	switch {
	case r.Frames == 0:
		return nil, fmt.Errorf("these settings give frames without end; say how many with --frames")
	case r.Plane < 0 || r.Plane >= len(sc.Planes):
		return nil, fmt.Errorf("there is no plane %d; they count from 1 to %d", r.Plane+1, len(sc.Planes))
	case r.Format.isImage() && !r.isFolder() && r.Frames > 1:
		return nil, fmt.Errorf("%s can hold one frame, not %d; name a folder, with --format %s", r.Path, r.Frames, r.Format)
	}
	if err := sc.WatchScreens(); err != nil {
		return nil, err
	}
	e = &Export{Request: r}
	if e.source, err = newSource(sc, r.Data, r.Plane); err != nil {
		return nil, err
	}
	if r.Format != FITS {
		if e.record, err = newRecord(sc, r); err != nil {
			return nil, err
		}
	}
	if r.Format.isImage() {
		e.sink, err = newImages(r, e.source)
	} else {
		e.sink, err = newStack(r, e.source)
	}
	return e, err
}

// Run writes the frames, and tells progress how many are done. If it fails or is
// cancelled, it removes what it wrote.
func (e *Export) Run(ctx context.Context, progress func(done int64)) error {
	defer e.sink.Discard()
	for i := range e.Frames {
		if err := ctx.Err(); err != nil {
			return err
		}
		pixels, err := e.source.frame(e.Start + i)
		if err != nil {
			return err
		}
		if e.made != nil {
			e.made(e.Start + i)
		}
		if err := e.sink.write(e.Start+i, pixels); err != nil {
			return safefile.CannotWrite(e.Path, err)
		}
		progress(i + 1)
	}
	if err := e.source.scene.ScreensFault(true); err != nil {
		return err
	}
	if e.record != nil {
		return e.record.commitWith(e.sink)
	}
	return e.sink.Commit()
}

// String describes the output in a line.
func (e *Export) String() string {
	s := e.source
	what := map[Data]string{Phase: "phase in rad", Gray: fmt.Sprintf("%d-bit gray", s.bits), RGB: "RGB video"}[e.Data]
	return fmt.Sprintf("%s: frames %d to %d, %s, %d×%d px", e.Path, e.Start, e.Start+e.Frames-1, what, s.width, s.height)
}
