package kernels

import "encoding/binary"

// TableSteps is the number of a Table's entries in a turn: 64 for each gray of
// an 8-bit panel, and still inside the first-level cache.
const TableSteps = 1 << 14

// Table gives a gray for each step of a turn.
type Table struct {
	size    int
	entries []byte
	runs    *runs
}

// runs is a table of up to 10 bits with few runs of equal entries, small enough
// for byte shuffles to search. Those are quicker than loading each entry, and
// gathers are slower still. The steps are in 256 bins of 64, and a step's run
// is the one before its bin plus the number that start in the bin up to it.
// Runs are counted modulo 256, or 1024 for entries of two bytes. The vector
// form depends on this layout.
type runs struct {
	starts          [8][256]byte // bit b of [k][bin]: a run starts at step 64·bin + 8k + b
	before, quarter [256]byte    // the run before a bin is 256·quarter + before
	highBits        [256]byte    // bits 2q and 2q+1 of [r]: bits 8 and 9 of the gray of run 256q + r
	grays           [1024]byte   // the low byte of each run's
}

// NewTable takes TableSteps entries of size bytes each, 1 or 2, little-endian.
func NewTable(entries []byte, size int) *Table {
	return &Table{size, entries[:size*TableSteps], findRuns(entries, size)}
}

// findRuns returns nil if there are too many, or a gray has over 10 bits.
func findRuns(entries []byte, size int) *runs {
	most := 256 << (2 * (size - 1))
	r, grays := &runs{}, []int{}
	for step := range TableSteps {
		gray := int(entries[size*step])
		if size == 2 {
			gray |= int(entries[2*step+1]) << 8
		}
		if step == 0 {
			grays = append(grays, gray)
		}
		run := len(grays) - 1
		if step%64 == 0 {
			r.before[step/64], r.quarter[step/64] = byte(run), byte(run>>8)
		}
		if gray != grays[run] {
			grays = append(grays, gray)
			r.starts[step/8%8][step/64] |= 1 << (step % 8)
		}
	}
	for run, gray := range grays {
		if gray >= most || gray != grays[run%most] {
			return nil
		}
		r.grays[run%most] = byte(gray)
		r.highBits[run%256] |= byte(gray >> 8 << (run % most / 256 * 2))
	}
	return r
}

// NoStatic is a static phase of zeros, which Wrap may recognise and then need not
// read. It is short enough to stay in the first-level cache, and must not be altered.
var NoStatic = Zeros(2048)

// Wrap writes the entry at WrapLinear's gray for TableSteps levels.
func (t *Table) Wrap(dst []byte, phase, static []float32, scale float32) {
	dst, static = dst[:t.size*len(phase)], static[:len(phase)]
	if !wrapTableVector(t, dst, phase, static, scale) {
		t.wrapByLoads(dst, phase, static, scale)
	}
}

func (t *Table) wrapByLoads(dst []byte, phase, static []float32, scale float32) {
	const chunk = 1024
	var steps [2 * chunk]byte
	for first := 0; first < len(phase); first += chunk {
		n := min(chunk, len(phase)-first)
		WrapLinear(steps[:], 2, phase[first:][:n], static[first:], scale, TableSteps)
		out := dst[t.size*first:][:t.size*n]
		if t.size == 2 {
			lookUpWords(out, steps[:2*n], (*[2 * TableSteps]byte)(t.entries))
		} else {
			lookUpBytes(out, steps[:2*n], (*[TableSteps]byte)(t.entries))
		}
	}
}

func stepAt(steps []byte, i int) int {
	return int(binary.LittleEndian.Uint16(steps[2*i:]) % TableSteps)
}

func lookUpBytes(dst, steps []byte, entries *[TableSteps]byte) {
	i := 0
	for ; i+8 <= len(dst); i += 8 {
		d, s := dst[i:i+8:i+8], steps[2*i:2*i+16:2*i+16]
		d[0] = entries[stepAt(s, 0)]
		d[1] = entries[stepAt(s, 1)]
		d[2] = entries[stepAt(s, 2)]
		d[3] = entries[stepAt(s, 3)]
		d[4] = entries[stepAt(s, 4)]
		d[5] = entries[stepAt(s, 5)]
		d[6] = entries[stepAt(s, 6)]
		d[7] = entries[stepAt(s, 7)]
	}
	for ; i < len(dst); i++ {
		dst[i] = entries[stepAt(steps, i)]
	}
}

func lookUpWords(dst, steps []byte, entries *[2 * TableSteps]byte) {
	move := func(d, s []byte, i int) { *(*[2]byte)(d[2*i:]) = [2]byte(entries[2*stepAt(s, i):]) }
	i := 0
	for ; i+8 <= len(dst); i += 8 {
		d, s := dst[i:i+8:i+8], steps[i:i+8:i+8]
		move(d, s, 0)
		move(d, s, 1)
		move(d, s, 2)
		move(d, s, 3)
	}
	for i /= 2; i < len(dst)/2; i++ {
		move(dst, steps, i)
	}
}
