//go:build !purego

#include "textflag.h"

// func each(table unsafe.Pointer, size uintptr, keys unsafe.Pointer, count int)
TEXT ·each(SB), NOSPLIT, $0-32
	MOVQ table+0(FP), DI
	MOVQ size+8(FP), DX
	MOVQ keys+16(FP), SI
	MOVQ count+24(FP), CX

key:
	MOVL       -4(SI)(CX*4), AX
	SHRL       $1, AX
	IMULQ      DX, AX
	PREFETCHT0 (DI)(AX*1)
	DECQ       CX
	JNZ        key
	RET

// func spans(items unsafe.Pointer, ends *int32, keys unsafe.Pointer, count int)
TEXT ·spans(SB), NOSPLIT, $0-32
	MOVQ items+0(FP), DI
	MOVQ ends+8(FP), BX
	MOVQ keys+16(FP), SI
	MOVQ count+24(FP), CX

key:
	MOVL       -4(SI)(CX*4), AX
	SHRL       $1, AX
	MOVL       (BX)(AX*4), DX
	MOVL       4(BX)(AX*4), AX
	PREFETCHT0 (DI)(DX*4)
	PREFETCHT0 -4(DI)(AX*4)
	DECQ       CX
	JNZ        key
	RET
