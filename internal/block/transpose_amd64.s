//go:build !purego

#include "textflag.h"

#define MASK(bits, X, Y) MOVQ $bits, AX; VMOVQ AX, X; VPBROADCASTQ X, Y

// EXCHANGE is the Go function of that name on four words at once.
#define EXCHANGE(first, second, shift, mask) \
	VPSRLQ $shift, first, Y8; \
	VPXOR  second, Y8, Y8;    \
	VPAND  mask, Y8, Y8;      \
	VPXOR  Y8, second, second; \
	VPSLLQ $shift, Y8, Y8;    \
	VPXOR  Y8, first, first

// func transposeVectors(square *[64]uint64)
TEXT ·transposeVectors(SB), NOSPLIT, $0-8
	MOVQ square+0(FP), SI
	MASK(0x00000000ffffffff, X10, Y10)
	MASK(0x0000ffff0000ffff, X11, Y11)
	MASK(0x00ff00ff00ff00ff, X12, Y12)
	MOVQ SI, DI
	MOVQ $2, CX

far:                              // words that are 32, 16 and 8 apart
	VMOVDQU (DI), Y0
	VMOVDQU 64(DI), Y1
	VMOVDQU 128(DI), Y2
	VMOVDQU 192(DI), Y3
	VMOVDQU 256(DI), Y4
	VMOVDQU 320(DI), Y5
	VMOVDQU 384(DI), Y6
	VMOVDQU 448(DI), Y7
	EXCHANGE(Y0, Y4, 32, Y10)
	EXCHANGE(Y1, Y5, 32, Y10)
	EXCHANGE(Y2, Y6, 32, Y10)
	EXCHANGE(Y3, Y7, 32, Y10)
	EXCHANGE(Y0, Y2, 16, Y11)
	EXCHANGE(Y1, Y3, 16, Y11)
	EXCHANGE(Y4, Y6, 16, Y11)
	EXCHANGE(Y5, Y7, 16, Y11)
	EXCHANGE(Y0, Y1, 8, Y12)
	EXCHANGE(Y2, Y3, 8, Y12)
	EXCHANGE(Y4, Y5, 8, Y12)
	EXCHANGE(Y6, Y7, 8, Y12)
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 64(DI)
	VMOVDQU Y2, 128(DI)
	VMOVDQU Y3, 192(DI)
	VMOVDQU Y4, 256(DI)
	VMOVDQU Y5, 320(DI)
	VMOVDQU Y6, 384(DI)
	VMOVDQU Y7, 448(DI)
	ADDQ    $32, DI
	DECQ    CX
	JNZ     far

	MASK(0x0f0f0f0f0f0f0f0f, X10, Y10)
	MASK(0x3333333333333333, X11, Y11)
	MASK(0x5555555555555555, X12, Y12)
	MOVQ $8, CX

near:                             // within eight words
	VMOVDQU     (SI), Y0          // 0 1 2 3
	VMOVDQU     32(SI), Y1        // 4 5 6 7
	EXCHANGE(Y0, Y1, 4, Y10)
	VPERM2I128  $0x20, Y1, Y0, Y2 // 0 1 4 5
	VPERM2I128  $0x31, Y1, Y0, Y3 // 2 3 6 7
	EXCHANGE(Y2, Y3, 2, Y11)
	VPUNPCKLQDQ Y3, Y2, Y0        // 0 2 4 6
	VPUNPCKHQDQ Y3, Y2, Y1        // 1 3 5 7
	EXCHANGE(Y0, Y1, 1, Y12)
	VPUNPCKLQDQ Y1, Y0, Y2
	VPUNPCKHQDQ Y1, Y0, Y3
	VPERM2I128  $0x20, Y3, Y2, Y0
	VPERM2I128  $0x31, Y3, Y2, Y1
	VMOVDQU     Y0, (SI)
	VMOVDQU     Y1, 32(SI)
	ADDQ        $64, SI
	DECQ        CX
	JNZ         near

	VZEROUPPER
	RET
