package array

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"hash"
	"io"
	"sort"
	"sync"

	"github.com/klauspost/compress/flate"
)

// maxCheckpoints bounds the memory of an Inflater: each holds 32 KiB.
const maxCheckpoints = 512

// An Inflater gives random access to what a deflate stream inflates to, in
// bounded memory. It notes checkpoints as it goes, and goes back by starting
// again from the nearest one.
type Inflater struct {
	packed *io.SectionReader

	mutex       sync.Mutex
	stream      io.Reader // nil until it is needed
	position    int64     // of stream
	checkpoints []flate.InflateCheckpoint
	spacing     int64 // least distance between checkpoints
	checksum    hash.Hash32
	summed      int64 // bytes that are in checksum
}

// NewInflater reads a raw deflate stream, whose format has that kind of checksum.
func NewInflater(packed *io.SectionReader, checksum hash.Hash32) *Inflater {
	return &Inflater{packed: packed, checksum: checksum, spacing: 1 << 20}
}

// ReadAt makes it an io.ReaderAt.
func (z *Inflater) ReadAt(p []byte, offset int64) (int, error) {
	z.mutex.Lock()
	defer z.mutex.Unlock()
	if err := z.seek(offset); err != nil {
		return 0, err
	}
	return io.ReadFull(readerFunc(z.read), p)
}

// Release frees the decompressor's memory until the next read.
func (z *Inflater) Release() {
	z.mutex.Lock()
	defer z.mutex.Unlock()
	z.stream = nil
}

// Verifier returns a function for Array.Verify. Its first call inflates the whole
// stream, which must have at most size bytes, and compares the checksum.
func (z *Inflater) Verifier(size int64, want uint32) func() error {
	return sync.OnceValue(func() error {
		z.mutex.Lock()
		defer z.mutex.Unlock()
		err := z.seek(size + 1)
		switch {
		case errors.Is(err, io.ErrUnexpectedEOF):
			return ErrCutShort
		case err != nil && !errors.Is(err, io.EOF):
			return err
		case err == nil || z.checksum.Sum32() != want:
			return ErrChecksum
		}
		return nil
	})
}

// ErrChecksum is the error of data that have changed since they were written.
var ErrChecksum = errors.New("the file is damaged, for its checksum is wrong; copy or save it again")

func (z *Inflater) seek(offset int64) error {
	var nearest flate.InflateCheckpoint // the zero value is the start
	// A jump must not pass over bytes that are not yet in the checksum.
	after := sort.Search(len(z.checkpoints), func(i int) bool { return z.checkpoints[i].UncompressedOffset > min(offset, z.summed) })
	if after > 0 {
		nearest = z.checkpoints[after-1]
	}
	if z.stream == nil || offset < z.position || z.position < nearest.UncompressedOffset {
		rest := io.NewSectionReader(z.packed, nearest.CompressedOffset, z.packed.Size()-nearest.CompressedOffset)
		z.stream = flate.NewReaderOpts(bufio.NewReaderSize(rest, 32<<10), flate.WithResumeFrom(nearest), flate.WithEobCallback(z.note))
		z.position = nearest.UncompressedOffset
	}
	_, err := io.CopyN(io.Discard, readerFunc(z.read), offset-z.position)
	return err
}

func (z *Inflater) read(p []byte) (int, error) {
	n, err := z.stream.Read(p)
	if fresh := z.position + int64(n) - z.summed; fresh > 0 {
		_, _ = z.checksum.Write(p[int64(n)-fresh : n]) // a hash cannot fail
		z.summed += fresh
	}
	z.position += int64(n)
	if _, ok := errors.AsType[flate.CorruptInputError](err); ok {
		err = fmt.Errorf("the compressed data are damaged (%w); copy or save the file again", err)
	}
	return n, err
}

// note is called at the end of each deflate block.
func (z *Inflater) note(c flate.InflateCheckpoint) {
	var last int64
	if len(z.checkpoints) > 0 {
		last = z.checkpoints[len(z.checkpoints)-1].UncompressedOffset
	}
	if c.Final || c.UncompressedOffset < last+z.spacing {
		return
	}
	if len(z.checkpoints) == maxCheckpoints {
		for i := range maxCheckpoints / 2 {
			z.checkpoints[i] = z.checkpoints[2*i+1]
		}
		z.checkpoints, z.spacing = z.checkpoints[:maxCheckpoints/2], 2*z.spacing
	}
	c.Window = bytes.Clone(c.Window)
	z.checkpoints = append(z.checkpoints, c)
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }
