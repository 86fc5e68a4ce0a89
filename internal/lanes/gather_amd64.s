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
