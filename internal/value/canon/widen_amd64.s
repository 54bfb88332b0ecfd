#include "textflag.h"

#define ARGUMENTS \
	MOVQ         dst+0(FP), DI;    \
	MOVQ         src+8(FP), SI;    \
	MOVQ         n+16(FP), CX;     \
	MOVQ         width+24(FP), DX; \
	VPBROADCASTQ base+32(FP), Z1

// Each of these is a whole loop, which runs only if the width is the given one.
#define WIDEN(width, bytes, LOAD, loop, next) \
	CMPQ      DX, $width; \
	JNE       next;       \
loop:                     \
	LOAD      (SI), Z0;   \
	VPADDQ    Z1, Z0, Z0; \
	VMOVDQU64 Z0, (DI);   \
	ADDQ      $bytes, SI; \
	ADDQ      $64, DI;    \
	SUBQ      $8, CX;     \
	JNZ       loop;       \
next:

#define NARROW(width, bytes, STORE, loop, next) \
	CMPQ      DX, $width; \
	JNE       next;       \
loop:                     \
	VMOVDQU64 (SI), Z0;   \
	VPSUBQ    Z1, Z0, Z0; \
	STORE     Z0, (DI);   \
	ADDQ      $64, SI;    \
	ADDQ      $bytes, DI; \
	SUBQ      $8, CX;     \
	JNZ       loop;       \
next:

TEXT ·widenAVX512(SB), NOSPLIT, $0-40
	ARGUMENTS
	WIDEN(1, 8, VPMOVZXBQ, uint8s, notUint8)
	WIDEN(2, 16, VPMOVZXWQ, uint16s, notUint16)
	WIDEN(4, 32, VPMOVZXDQ, uint32s, notUint32)
	WIDEN(-1, 8, VPMOVSXBQ, int8s, notInt8)
	WIDEN(-2, 16, VPMOVSXWQ, int16s, notInt16)
	WIDEN(-4, 32, VPMOVSXDQ, int32s, notInt32)
	VZEROUPPER
	RET

TEXT ·narrowAVX512(SB), NOSPLIT, $0-40
	ARGUMENTS
	NARROW(1, 8, VPMOVQB, bytes, notBytes)
	NARROW(2, 16, VPMOVQW, shorts, notShorts)
	NARROW(4, 32, VPMOVQD, longs, notLongs)
	VZEROUPPER
	RET
