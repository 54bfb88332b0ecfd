#include "textflag.h"

// SPREAD fills a vector with the low byte of AX.
#define SPREAD(X) \
	IMULL  $0x01010101, AX; \
	MOVQ   AX, X;           \
	PSHUFD $0, X, X

// MARK adds the bits of the 16 bytes at an offset to DX.
#define MARK(offset) \
	MOVOU    offset(SI), X3; \
	MOVO     X3, X4;         \
	MOVO     X3, X5;         \
	PCMPEQB  X0, X3;         \
	PCMPEQB  X1, X4;         \
	PCMPEQB  X2, X5;         \
	POR      X4, X3;         \
	POR      X5, X3;         \
	PMOVMSKB X3, AX;         \
	SHLQ     $offset, AX;    \
	ORQ      AX, DX

// func markWords(ends []uint64, data []byte, delimiter byte)
TEXT ·markWords(SB), NOSPLIT, $0-49
	MOVQ    ends_base+0(FP), DI
	MOVQ    ends_len+8(FP), CX
	MOVQ    data_base+24(FP), SI
	MOVBLZX delimiter+48(FP), AX
	SPREAD(X0)
	MOVL    $10, AX
	SPREAD(X1)
	MOVL    $13, AX
	SPREAD(X2)

loop:
	DECQ CX
	JS   done
	XORL DX, DX
	MARK(0)
	MARK(16)
	MARK(32)
	MARK(48)
	MOVQ DX, (DI)
	ADDQ $8, DI
	ADDQ $64, SI
	JMP  loop

done:
	RET
