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

// FAR does the exchanges of words that are 32, 16 and 8 apart, for half of those at SI, and writes them at DI.
#define FAR(half) \
	VMOVDQU (half+0)(SI), Y0; \
	VMOVDQU (half+64)(SI), Y1; \
	VMOVDQU (half+128)(SI), Y2; \
	VMOVDQU (half+192)(SI), Y3; \
	VMOVDQU (half+256)(SI), Y4; \
	VMOVDQU (half+320)(SI), Y5; \
	VMOVDQU (half+384)(SI), Y6; \
	VMOVDQU (half+448)(SI), Y7; \
	EXCHANGE(Y0, Y4, 32, Y10); \
	EXCHANGE(Y1, Y5, 32, Y10); \
	EXCHANGE(Y2, Y6, 32, Y10); \
	EXCHANGE(Y3, Y7, 32, Y10); \
	EXCHANGE(Y0, Y2, 16, Y11); \
	EXCHANGE(Y1, Y3, 16, Y11); \
	EXCHANGE(Y4, Y6, 16, Y11); \
	EXCHANGE(Y5, Y7, 16, Y11); \
	EXCHANGE(Y0, Y1, 8, Y12); \
	EXCHANGE(Y2, Y3, 8, Y12); \
	EXCHANGE(Y4, Y5, 8, Y12); \
	EXCHANGE(Y6, Y7, 8, Y12); \
	VMOVDQU Y0, (half+0)(DI); \
	VMOVDQU Y1, (half+64)(DI); \
	VMOVDQU Y2, (half+128)(DI); \
	VMOVDQU Y3, (half+192)(DI); \
	VMOVDQU Y4, (half+256)(DI); \
	VMOVDQU Y5, (half+320)(DI); \
	VMOVDQU Y6, (half+384)(DI); \
	VMOVDQU Y7, (half+448)(DI)

#define FARMASKS MASK(0x00000000ffffffff, X10, Y10); MASK(0x0000ffff0000ffff, X11, Y11); MASK(0x00ff00ff00ff00ff, X12, Y12)
#define NEARMASKS MASK(0x0f0f0f0f0f0f0f0f, X10, Y10); MASK(0x3333333333333333, X11, Y11); MASK(0x5555555555555555, X12, Y12)

// NEAR does the exchanges within the eight words at DI, and leaves the even ones in Y0 and the odd ones in Y1.
#define NEAR \
	VMOVDQU     (DI), Y0;          \
	VMOVDQU     32(DI), Y1;        \
	EXCHANGE(Y0, Y1, 4, Y10);      \
	VPERM2I128  $0x20, Y1, Y0, Y2; \
	VPERM2I128  $0x31, Y1, Y0, Y3; \
	EXCHANGE(Y2, Y3, 2, Y11);      \
	VPUNPCKLQDQ Y3, Y2, Y0;        \
	VPUNPCKHQDQ Y3, Y2, Y1;        \
	EXCHANGE(Y0, Y1, 1, Y12)

// func transposeVectors(square *[64]uint64)
TEXT ·transposeVectors(SB), NOSPLIT, $0-8
	MOVQ square+0(FP), SI
	MOVQ SI, DI
	FARMASKS
	FAR(0)
	FAR(32)
	NEARMASKS
	MOVQ $8, CX

eight:
	NEAR
	VPUNPCKLQDQ Y1, Y0, Y2
	VPUNPCKHQDQ Y1, Y0, Y3
	VPERM2I128  $0x20, Y3, Y2, Y0
	VPERM2I128  $0x31, Y3, Y2, Y1
	VMOVDQU     Y0, (DI)
	VMOVDQU     Y1, 32(DI)
	ADDQ        $64, DI
	DECQ        CX
	JNZ         eight

	VZEROUPPER
	RET

// func spreadVectors(words *uint64, stride int, square *[64]uint64, fetched int)
TEXT ·spreadVectors(SB), NOSPLIT, $544-32
	MOVQ square+16(FP), SI
	LEAQ 31(SP), DI
	ANDQ $-32, DI
	FARMASKS
	FAR(0)
	FAR(32)
	NEARMASKS
	MOVQ  words+0(FP), BX
	MOVQ  stride+8(FP), R8
	SHLQ  $3, R8
	LEAQ  (R8)(R8*2), R9
	MOVQ  fetched+24(FP), R10
	IMULQ R8, R10
	MOVQ  $8, CX

eight:
	NEAR
	PREFETCHT0   128(BX)(R10*1)
	VMOVQ        X0, (BX)
	VMOVQ        X1, (BX)(R8*1)
	VMOVHPD      X0, (BX)(R8*2)
	VMOVHPD      X1, (BX)(R9*1)
	LEAQ         (BX)(R8*4), BX
	VEXTRACTI128 $1, Y0, X0
	VEXTRACTI128 $1, Y1, X1
	VMOVQ        X0, (BX)
	VMOVQ        X1, (BX)(R8*1)
	VMOVHPD      X0, (BX)(R8*2)
	VMOVHPD      X1, (BX)(R9*1)
	LEAQ         (BX)(R8*4), BX
	ADDQ         $64, DI
	DECQ         CX
	JNZ          eight

	VZEROUPPER
	RET
