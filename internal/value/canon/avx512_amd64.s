#include "textflag.h"
#include "constants_amd64.h"
#include "avx512_amd64.h"

// HASH replaces the words in Z0 with their XXH64, as Word does.
#define HASH(start) \
	ROUND(Z0);             \
	VPXORQ  start, Z0, Z0; \
	VPROLQ  $27, Z0, Z0;   \
	VPMULLQ Z8, Z0, Z0;    \
	VPADDQ  Z11, Z0, Z0;   \
	AVALANCHE

// KEEP appends the lanes of Z0 that are at most Z12 to DI[DX]. It compresses
// into a register because compressing to memory is slow on some processors.
#define KEEP \
	VPCMPUQ     $2, Z12, Z0, K1; \
	KORTESTB    K1, K1;          \
	JZ          kept;            \
	MOVL        $8, AX;          \
	JC          store;           \
	VPCOMPRESSQ Z0, K1, Z0;      \
	KMOVB       K1, AX;          \
	POPCNTL     AX, AX;          \
store:                           \
	VMOVDQU64   Z0, (DI)(DX*8);  \
	ADDQ        AX, DX;          \
kept:

TEXT ·wordsAVX512(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         n+16(FP), CX
	VPBROADCASTQ start+24(FP), Z13
	VPBROADCASTQ limit+32(FP), Z12
	PRIMES
	XORL         DX, DX

loop:
	VMOVDQU64 (SI), Z0
	HASH(Z13)
	KEEP
	ADDQ      $64, SI
	SUBQ      $8, CX
	JNZ       loop
	MOVQ      DX, kept+40(FP)
	VZEROUPPER
	RET

TEXT ·numbersAVX512(SB), NOSPLIT, $0-56
	MOVQ         dst+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVQ         divisor+24(FP), R8
	VPBROADCASTQ R8, Z7
	VPBROADCASTQ limit+32(FP), Z12
	PRIMES
	SPLAT(START_INTEGER, Z13)
	SPLAT(START_FRACTION, Z14)
	SPLAT(SIGN, Z6)
	SPLAT(TWO_TO_51, Z5)
	XORL         DX, DX
	XORL         BX, BX

loop:
	VMOVDQU64 (SI)(BX*8), Z0
	TESTQ     R8, R8
	JZ        doubles
	VCVTQQ2PD Z0, Z0
	VDIVPD    Z7, Z0, Z0

doubles:
	VPANDNQ    Z0, Z6, Z1
	VPCMPUQ    $5, Z5, Z1, K2
	KORTESTB   K2, K2
	JNZ        stop
	VCVTTPD2QQ Z0, Z1
	VCVTQQ2PD  Z1, Z2
	VCMPPD     $0, Z2, Z0, K2   // whole numbers
	VMOVDQA64  Z1, K2, Z0
	VPBLENDMQ  Z13, Z14, K2, Z3
	HASH(Z3)
	KEEP
	ADDQ       $8, BX
	CMPQ       BX, CX
	JB         loop

stop:
	MOVQ BX, done+40(FP)
	MOVQ DX, kept+48(FP)
	VZEROUPPER
	RET

TEXT ·rangeAVX512(SB), NOSPLIT, $0-32
	MOVQ      src+0(FP), SI
	MOVQ      n+8(FP), CX
	VMOVDQU64 (SI), Z1
	VMOVDQA64 Z1, Z2

loop:
	VMOVDQU64 (SI), Z0
	VPMINSQ   Z0, Z1, Z1
	VPMAXSQ   Z0, Z2, Z2
	ADDQ      $64, SI
	SUBQ      $8, CX
	JNZ       loop
	MOVQ      lo+16(FP), AX
	VMOVDQU64 Z1, (AX)
	MOVQ      hi+24(FP), AX
	VMOVDQU64 Z2, (AX)
	VZEROUPPER
	RET
