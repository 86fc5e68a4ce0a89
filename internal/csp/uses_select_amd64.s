//go:build !purego

#include "textflag.h"

// func selectUses(list []Use, uses *Use, ends []int32, held []Lit, limit int32, skip Use, packings *[256]uint64) (length, done int)
TEXT ·selectUses(SB), NOSPLIT, $0-112
	MOVQ         list_base+0(FP), DI
	MOVQ         list_len+8(FP), R8
	MOVQ         uses+24(FP), R9
	MOVQ         ends_base+32(FP), R10
	MOVQ         held_base+56(FP), R11
	MOVQ         ends_len+40(FP), R14
	DECQ         R14                   // the number of variables
	MOVQ         list_cap+16(FP), R15
	SUBQ         $8, R15
	MOVQ         packings+88(FP), R12
	XORQ         R13, R13
	MOVL         limit+80(FP), AX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0
	MOVL         skip+84(FP), AX
	NEGL         AX
	ADDL         $32, AX
	VMOVD        AX, X1
	VPBROADCASTD X1, Y1                // a shift that takes a skipped sign to the top bit, or clears all
	VPCMPEQD     Y2, Y2, Y2
	VPSRLD       $31, Y2, Y2           // ones

variable:
	MOVL (R11)(R13*4), AX
	SHRL $1, AX
	CMPQ AX, R14
	JGE  stop
	MOVL (R10)(AX*4), SI
	MOVL 4(R10)(AX*4), CX
	SUBQ SI, CX                        // its number of uses
	LEAQ (R8)(CX*1), AX
	CMPQ AX, R15
	JGT  stop
	LEAQ (R9)(SI*4), SI
	VPBROADCASTD (R11)(R13*4), Y3
	VPAND        Y2, Y3, Y3
	LEAL         -1(CX), DX            // the odd ones come first, so that no cache line past the last is read
	ANDL         $7, DX
	INCL         DX
	CMPL         CX, DX
	CMOVLLT      CX, DX

vector:
	VPXOR     (SI), Y3, Y4
	VPCMPGTD  Y4, Y0, Y5
	VPSLLVD   Y1, Y4, Y6
	VPANDN    Y5, Y6, Y5
	VMOVMSKPS Y5, AX
	BZHIL     DX, AX, AX               // those that are kept
	VPMOVZXBD (R12)(AX*8), Y5
	VPERMD    Y4, Y5, Y4
	VMOVDQU   Y4, (DI)(R8*4)
	POPCNTL   AX, AX
	ADDQ      AX, R8
	LEAQ      (SI)(DX*4), SI
	SUBQ      DX, CX
	MOVL      $8, DX
	JGT       vector

	INCQ R13
	CMPQ R13, held_len+64(FP)
	JLT  variable

stop:
	VZEROUPPER
	MOVQ R8, length+96(FP)
	MOVQ R13, done+104(FP)
	RET
