//go:build !purego

#include "textflag.h"

#define SPREAD(bits, X, Y) MOVL $bits, AX; VMOVD AX, X; VPBROADCASTD X, Y

// MASK joins the top bits of the 64 bytes in Y2 and Y3.
#define MASK(into) VPMOVMSKB Y2, into; VPMOVMSKB Y3, AX; SHLQ $32, AX; ORQ AX, into

#define EQUAL(to, into) VPCMPEQB to, Y0, Y2; VPCMPEQB to, Y1, Y3; MASK(into)

// COPYWORD copies the word that ends at the lowest bit of DX, or rubbish if there is none.
#define COPYWORD(at) TZCNTQ DX, AX; MOVQ -8(R15)(AX*1), AX; MOVQ AX, at(BX); BLSRQ DX, DX

// func splitWords(words *uint64, ends *LineEnd, text *byte, length int) (lines int)
TEXT ·splitWords(SB), NOSPLIT, $0-40
	MOVQ ends+8(FP), DI
	XORQ SI, SI                   // the offset in the text
	XORQ R8, R8                   // words so far
	XORQ R9, R9                   // whether the last byte was a digit,
	XORQ R10, R10                 // or a minus
	SPREAD(0x20202020, X10, Y10)
	SPREAD(0x0a0a0a0a, X11, Y11)
	SPREAD(0x2d2d2d2d, X12, Y12)
	SPREAD(0x46464646, X13, Y13)  // takes the digits, and only them, above 0x75
	SPREAD(0x75757575, X14, Y14)

chunk:
	MOVQ     text+16(FP), R15
	ADDQ     SI, R15
	VMOVDQU  (R15), Y0
	VMOVDQU  32(R15), Y1
	VPADDB   Y13, Y0, Y2
	VPADDB   Y13, Y1, Y3
	VPCMPGTB Y14, Y2, Y2
	VPCMPGTB Y14, Y3, Y3
	MASK(R11)                     // digits
	EQUAL(Y12, R12)               // minuses
	EQUAL(Y11, R13)               // line ends
	EQUAL(Y10, CX)
	ORQ      R13, CX              // blanks

	LEAQ  (R9)(R11*2), DX         // what follows a digit
	LEAQ  (R10)(R12*2), BX        // what follows a minus
	MOVQ  R11, R9
	SHRQ  $63, R9
	MOVQ  R12, R10
	SHRQ  $63, R10
	ANDNQ R12, DX, R12            // a minus may not follow a digit,
	ORQ   CX, R12
	ANDNQ R12, BX, R12            // and only a digit may follow a minus
	ORQ   R11, R12
	LEAQ  1(R12), R14             // zero if all is well
	ANDNQ R12, R14, R12           // the bytes before the first that is not
	ANDQ  R12, R13
	ANDQ  CX, DX                  // the ends of words

line:                             // the first is written even if there is none, since that is hard to foresee
	BLSMSKQ R13, AX
	ANDQ    DX, AX
	POPCNTQ AX, AX
	ADDQ    R8, AX
	MOVL    AX, (DI)
	TZCNTQ  R13, AX
	ADDQ    SI, AX
	MOVL    AX, 4(DI)
	LEAQ    8(DI), AX
	BLSRQ   R13, R13
	CMOVQCC AX, DI
	JNE     line

	MOVQ    words+0(FP), BX
	LEAQ    (BX)(R8*8), BX
	POPCNTQ DX, AX
	ADDQ    AX, R8
	COPYWORD(0)
	COPYWORD(8)
	COPYWORD(16)
	COPYWORD(24)
	COPYWORD(32)
	COPYWORD(40)

words:
	COPYWORD(48)
	COPYWORD(56)
	COPYWORD(64)
	COPYWORD(72)
	COPYWORD(80)
	LEAQ 40(BX), BX
	JNE  words

	TESTQ R14, R14
	JNE   stop
	ADDQ  $64, SI
	CMPQ  SI, length+24(FP)
	JLT   chunk

stop:
	VZEROUPPER
	SUBQ ends+8(FP), DI
	SHRQ $3, DI
	MOVQ DI, lines+32(FP)
	RET

// FOUR takes four words to their two halves of four digits each, and to masks for a minus and for too many digits.
#define FOUR(from, halves, negative, long) \
	VMOVDQU    from, halves;       \
	VPCMPGTB   halves, Y8, Y6;     \
	VPCMPEQB   halves, Y9, negative; \
	VPXOR      negative, Y6, Y7;   \
	VPCMPGTQ   Y7, negative, negative; \
	VPCMPEQQ   Y14, Y6, long;      \
	VPSRLQ     $8, Y6, Y7;         \
	VPOR       Y7, Y6, Y6;         \
	VPSRLQ     $16, Y6, Y7;        \
	VPOR       Y7, Y6, Y6;         \
	VPSRLQ     $32, Y6, Y7;        \
	VPOR       Y7, Y6, Y6;         \
	VPSUBB     Y8, halves, halves; \
	VPANDN     halves, Y6, halves; \
	VPMADDUBSW Y10, halves, halves; \
	VPMADDWD   Y11, halves, halves

// func decodeWords(lits *csp.Lit, words *uint64, count int)
TEXT ·decodeWords(SB), NOSPLIT, $0-24
	MOVQ  lits+0(FP), DI
	MOVQ  words+8(FP), SI
	MOVQ  count+16(FP), CX
	SPREAD(0x30303030, X8, Y8)
	SPREAD(0x2d2d2d2d, X9, Y9)
	SPREAD(0x010a010a, X10, Y10)  // 10 and 1
	SPREAD(0x00010064, X11, Y11)  // 100 and 1
	SPREAD(0x00024e20, X12, Y12)  // 20,000 and 2, for twice the number
	SPREAD(2, X13, Y13)
	VPXOR Y14, Y14, Y14

eight:
	FOUR((SI), Y0, Y1, Y2)
	FOUR(32(SI), Y3, Y4, Y5)
	VPACKUSDW Y3, Y0, Y0
	VPACKSSDW Y4, Y1, Y1
	VPACKSSDW Y5, Y2, Y2
	VPMADDWD  Y12, Y0, Y0
	VPSUBD    Y13, Y0, Y0
	VPSUBD    Y1, Y0, Y0
	VPOR      Y2, Y0, Y0
	VPERMQ    $0xd8, Y0, Y0       // packing has put the middle pairs out of order
	VMOVDQU   Y0, (DI)
	ADDQ      $64, SI
	ADDQ      $32, DI
	SUBQ      $8, CX
	JGT       eight

	VZEROUPPER
	RET
