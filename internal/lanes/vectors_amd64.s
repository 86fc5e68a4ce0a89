//go:build !purego

#include "textflag.h"

// func gatherVectors(truths, planes *uint64, lits *csp.Lit, vectors int)
TEXT ·gatherVectors(SB), NOSPLIT, $0-32
	MOVQ truths+0(FP), DI
	MOVQ planes+8(FP), BX
	MOVQ lits+16(FP), SI
	MOVQ vectors+24(FP), CX

vector:
	VPMOVZXDQ (SI), Z0
	VPSRLQ    $1, Z0, Z1          // the planes' indices
	VPSLLQ    $63, Z0, Z0
	VPSRAQ    $63, Z0, Z0         // all ones where negated

	KXNORW     K0, K0, K1
	VPXORQ     Z2, Z2, Z2         // or the gather would wait for the last one
	VPGATHERQQ (BX)(Z1*8), K1, Z2
	VPXORQ     Z0, Z2, Z2
	VMOVDQU64  Z2, (DI)

	ADDQ $32, SI
	ADDQ $64, DI
	DECQ CX
	JNZ  vector

	VZEROUPPER
	RET

// func testVectors(v *Verdicts, planes *Wide, lits *csp.Lit, ends *int32, clauses int) uint64
TEXT ·testVectors(SB), NOSPLIT, $0-48
	MOVQ     v+0(FP), DI
	LEAQ     2048(DI), R8         // Several
	MOVQ     planes+8(FP), BX
	MOVQ     lits+16(FP), SI
	MOVQ     ends+24(FP), R9
	MOVL     (R9), CX
	XORQ     R10, R10             // the clause
	XORQ     R11, R11             // those that fail
	VPCMPEQD Y15, Y15, Y15

clause:
	MOVL  4(R9)(R10*4), DX
	VPXOR Y0, Y0, Y0              // some
	VPXOR Y1, Y1, Y1              // several
	CMPL  CX, DX
	JEQ   verdict

literal:
	MOVL         (SI)(CX*4), AX
	VPBROADCASTD (SI)(CX*4), Y2
	SHRL         $1, AX
	SHLQ         $5, AX
	VPSLLD       $31, Y2, Y2
	VPSRAD       $31, Y2, Y2      // all ones if negated
	VPXOR        (BX)(AX*1), Y2, Y2
	VPAND        Y2, Y0, Y3
	VPOR         Y3, Y1, Y1
	VPOR         Y2, Y0, Y0
	INCL         CX
	CMPL         CX, DX
	JNE          literal

verdict:
	VPXOR        Y15, Y0, Y0
	VMOVDQU      Y0, (DI)
	VEXTRACTI128 $1, Y1, X2
	VMOVQ        X1, (R8)(R10*8)
	VMOVHPD      X1, 512(R8)(R10*8)
	VMOVQ        X2, 1024(R8)(R10*8)
	VMOVHPD      X2, 1536(R8)(R10*8)
	MOVQ         R11, AX
	BTSQ         R10, AX
	VPTEST       Y0, Y0
	CMOVQNE      AX, R11
	ADDQ         $32, DI
	INCQ         R10
	CMPQ         R10, clauses+32(FP)
	JLT          clause

	VZEROUPPER
	MOVQ R11, ret+40(FP)
	RET
