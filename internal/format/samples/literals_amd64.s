//go:build !purego

#include "textflag.h"

// func dropSigns(dst, template *byte, vectors int, row *uint64) int
TEXT ·dropSigns(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ template+8(FP), SI
	MOVQ vectors+16(FP), R8
	MOVQ row+24(FP), R9
	XORQ R10, R10                 // signs seen
	XORQ R11, R11                 // signs dropped
	MOVL $0x2d, AX                // '-'
	VPBROADCASTB AX, Z1

vector:
	VMOVDQU8 (SI), Z0
	VPCMPEQB Z0, Z1, K1
	KMOVQ    K1, AX               // where the signs are

	MOVQ  R10, BX                 // the next bits of the row: a vector has at most 22 signs
	SHRQ  $3, BX
	MOVQ  R10, CX
	ANDQ  $7, CX
	SHRXQ CX, (R9)(BX*1), BX

	PDEPQ   AX, BX, BX            // the signs to drop
	POPCNTQ AX, AX
	ADDQ    AX, R10
	POPCNTQ BX, DX
	NOTQ    BX
	KMOVQ   BX, K2

	VPCOMPRESSB Z0, K2, Z0
	VMOVDQU8    Z0, (DI)

	ADDQ DX, R11
	ADDQ $64, DI
	SUBQ DX, DI
	ADDQ $64, SI
	DECQ R8
	JNZ  vector

	VZEROUPPER
	MOVQ R11, ret+32(FP)
	RET

// func shuffleFours(dst, template *byte, table *[16]four, pairLength int, trues uint64, count int) int
TEXT ·shuffleFours(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ template+8(FP), SI
	MOVQ table+16(FP), R8
	MOVQ pairLength+24(FP), R9
	MOVQ trues+32(FP), DX
	MOVQ count+40(FP), CX

four:
	MOVL         DX, AX
	ANDL         $15, AX
	SHLL         $6, AX
	SHRQ         $4, DX
	VMOVDQU      (SI), X0
	VINSERTI128  $1, (SI)(R9*1), Y0, Y0
	VPSHUFB      (R8)(AX*1), Y0, Y0
	MOVQ         32(R8)(AX*1), BX
	VMOVDQU      X0, (DI)
	VEXTRACTI128 $1, Y0, (DI)(BX*1)
	ADDQ         40(R8)(AX*1), DI
	LEAQ         (SI)(R9*2), SI
	DECQ         CX
	JNZ          four

	VZEROUPPER
	SUBQ dst+0(FP), DI
	MOVQ DI, ret+48(FP)
	RET
