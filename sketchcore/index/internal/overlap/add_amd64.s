//go:build !purego

#include "textflag.h"

// FULL_ADD adds a and b to sum and leaves the carry in a. It overwrites b and Y15.
#define FULL_ADD(sum, a, b) \
	VPXOR a, b, Y15;   \
	VPAND a, b, a;     \
	VPAND sum, Y15, b; \
	VPXOR sum, Y15, sum; \
	VPOR  a, b, a

// func addSevenAVX2(planes *uint64, words, depth int, in *[7]*uint64)
TEXT ·addSevenAVX2(SB), NOSPLIT, $0-32
	MOVQ in+24(FP), AX
	MOVQ 0(AX), R8
	MOVQ 8(AX), R9
	MOVQ 16(AX), R10
	MOVQ 24(AX), R11
	MOVQ 32(AX), R12
	MOVQ 40(AX), R13
	MOVQ 48(AX), SI
	MOVQ planes+0(FP), DI
	MOVQ words+8(FP), DX
	SHLQ $3, DX            // the bytes from one plane to the next
	XORQ AX, AX

next:
	LEAQ    (DI)(AX*8), BX
	VMOVDQU (BX), Y0       // ones
	VMOVDQU (BX)(DX*1), Y1 // twos
	VMOVDQU (BX)(DX*2), Y2 // fours
	VMOVDQU (R8)(AX*8), Y3
	VMOVDQU (R9)(AX*8), Y4
	VMOVDQU (R10)(AX*8), Y5
	VMOVDQU (R11)(AX*8), Y6
	VMOVDQU (R12)(AX*8), Y7
	VMOVDQU (R13)(AX*8), Y8
	VMOVDQU (SI)(AX*8), Y9
	FULL_ADD(Y0, Y3, Y4)
	FULL_ADD(Y0, Y5, Y6)
	FULL_ADD(Y1, Y3, Y5)
	FULL_ADD(Y0, Y7, Y8)
	VPAND   Y0, Y9, Y10
	VPXOR   Y0, Y9, Y0
	FULL_ADD(Y1, Y7, Y10)
	FULL_ADD(Y2, Y3, Y7)
	VMOVDQU Y0, (BX)
	VMOVDQU Y1, (BX)(DX*1)
	VMOVDQU Y2, (BX)(DX*2)
	LEAQ    (BX)(DX*2), BX
	MOVQ    depth+16(FP), CX
	SUBQ    $3, CX
	JZ      done

carry:
	ADDQ    DX, BX
	VMOVDQU (BX), Y0
	VPXOR   Y0, Y3, Y1
	VPAND   Y0, Y3, Y3
	VMOVDQU Y1, (BX)
	DECQ    CX
	JNZ     carry

done:
	ADDQ $4, AX
	CMPQ AX, words+8(FP)
	JLT  next
	VZEROUPPER
	RET
