package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is a vector instruction set: its name and how many float32 a register holds.
type isa struct {
	name  string
	lanes int
}

type vec = reg.VecVirtual

func (v isa) wide() bool { return v.lanes == 16 }

func (v isa) vec() vec {
	if v.wide() {
		return ZMM()
	}
	return YMM()
}

func (v isa) begin(name, signature string) {
	TEXT(name+v.name, NOSPLIT, signature)
	Pragma("noescape")
}

func end() {
	VZEROUPPER()
	RET()
}

func param(name string) reg.Register { return Load(Param(name), GP64()) }

func at(base reg.Register, bytes int) Mem { return Mem{Base: base, Disp: bytes} }

func (v isa) op(instruction func(...Op), x, y Op) vec {
	out := v.vec()
	instruction(y, x, out)
	return out
}

// The second operand of these may be memory.
func (v isa) add(x, y Op) vec { return v.op(VADDPS, x, y) }
func (v isa) sub(x, y Op) vec { return v.op(VSUBPS, x, y) }
func (v isa) mul(x, y Op) vec { return v.op(VMULPS, x, y) }

func (v isa) unary(instruction func(...Op), x Op) vec {
	out := v.vec()
	instruction(x, out)
	return out
}

func (v isa) load(m Mem) vec      { return v.unary(VMOVUPS, m) }
func (v isa) broadcast(m Mem) vec { return v.unary(VBROADCASTSS, m) }

var tables = map[string]Mem{}

// table is a named read-only array of words.
func table(name string, count int, word func(i int) uint32) Mem {
	if _, ok := tables[name]; !ok {
		tables[name] = GLOBL(name, RODATA|NOPTR)
		for i := 0; i < count; i += 2 {
			DATA(4*i, U64(uint64(word(i))|uint64(word(i+1))<<32))
		}
	}
	return tables[name]
}

func splatBits(bits uint32) Mem {
	return table(fmt.Sprintf("splat%08x", bits), 16, func(int) uint32 { return bits })
}

func splat(x float32) Mem { return splatBits(math.Float32bits(x)) }

// cursor reads and writes the current vector of an array of 32-bit elements.
type cursor struct {
	address func(array reg.Register) Mem
	load    func(array reg.Register) vec
	store   func(x vec, array reg.Register)
}

// each emits a loop over n elements. The last, partial vector is masked, and
// reads as zero beyond the end.
func (v isa) each(n reg.Register, body func(cursor)) {
	i := GP64()
	XORQ(i, i)
	v.eachFrom(i, n, body)
}

// eachFrom is each for the n elements from index i on.
func (v isa) eachFrom(i, n reg.Register, body func(cursor)) {
	current := func(array reg.Register) Mem { return Mem{Base: array, Index: i, Scale: 4} }
	SUBQ(U8(v.lanes), n)
	JL(LabelRef("tail"))
	Label("whole")
	body(cursor{
		current,
		func(array reg.Register) vec { return v.load(current(array)) },
		func(x vec, array reg.Register) { VMOVUPS(x, current(array)) },
	})
	ADDQ(U8(v.lanes), i)
	SUBQ(U8(v.lanes), n)
	JGE(LabelRef("whole"))
	Label("tail")
	ADDQ(U8(v.lanes), n)
	JZ(LabelRef("done"))
	masks := GP64()
	LEAQ(table("masks", 32, func(i int) uint32 { return math.MaxUint32 * uint32(1-i/16) }), masks)
	NEGQ(n)
	mask := v.load(Mem{Base: masks, Index: n, Scale: 4, Disp: 64})
	if v.wide() {
		k := K()
		VPTESTMD(mask, mask, k)
		body(cursor{
			current,
			func(array reg.Register) vec { x := v.vec(); VMOVUPS_Z(current(array), k, x); return x },
			func(x vec, array reg.Register) { VMOVUPS(x, k, current(array)) },
		})
	} else {
		body(cursor{
			current,
			func(array reg.Register) vec { x := v.vec(); VMASKMOVPS(current(array), mask, x); return x },
			func(x vec, array reg.Register) { VMASKMOVPS(x, mask, current(array)) },
		})
	}
	Label("done")
}

// repeat emits a loop that runs count ≥ 1 times and uses count up.
func repeat(label string, count reg.Register, body func()) {
	Label(label)
	body()
	DECQ(count)
	JNZ(LabelRef(label))
}

// readAhead is how many bytes ahead a stream is prefetched. A prefetch cannot fault.
const readAhead = 1024

// alignedLocal returns scratch space on the stack that starts on a vector's boundary.
func alignedLocal(bytes int) Mem {
	base := GP64()
	LEAQ(AllocLocal(bytes+32).Offset(31), base)
	ANDQ(I8(-32), base)
	return Mem{Base: base}
}
