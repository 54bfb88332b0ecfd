#include "textflag.h"
#include "constants_amd64.h"

// There are too few registers for the constants, so some are read from memory.
#define VECTOR(name, value) \
	DATA name<>+0(SB)/8, $value;  \
	DATA name<>+8(SB)/8, $value;  \
	DATA name<>+16(SB)/8, $value; \
	DATA name<>+24(SB)/8, $value; \
	GLOBL name<>(SB), RODATA|NOPTR, $32

VECTOR(prime1, PRIME1)
VECTOR(prime2, PRIME2)
VECTOR(prime3, PRIME3)
VECTOR(prime4, PRIME4)
VECTOR(startInteger, START_INTEGER)
VECTOR(startFraction, START_FRACTION)
VECTOR(magic, MAGIC)
VECTOR(twoTo51, TWO_TO_51)
VECTOR(sign, SIGN)

// SETUP loads each prime and its upper half, and flips the sign of the limit in
// Y12, since AVX2 compares only signed numbers.
#define SETUP \
	VMOVDQU prime1<>(SB), Y6;  VPSRLQ $32, Y6, Y7;   \
	VMOVDQU prime2<>(SB), Y8;  VPSRLQ $32, Y8, Y9;   \
	VMOVDQU prime3<>(SB), Y10; VPSRLQ $32, Y10, Y11; \
	VMOVDQU sign<>(SB), Y14;   VPXOR Y14, Y12, Y12;  \
	LEAQ    ·packing(SB), R9;  XORL DX, DX

// MULTIPLY makes the low 64 bits of Y0 * prime from three 32-bit products.
#define MULTIPLY(prime, upper) \
	VPSRLQ   $32, Y0, Y1;   \
	VPMULUDQ prime, Y1, Y1; \
	VPMULUDQ upper, Y0, Y2; \
	VPMULUDQ prime, Y0, Y0; \
	VPADDQ   Y2, Y1, Y1;    \
	VPSLLQ   $32, Y1, Y1;   \
	VPADDQ   Y1, Y0, Y0

#define ROTATE(by) VPSRLQ $(64-by), Y0, Y1; VPSLLQ $by, Y0, Y0; VPOR Y1, Y0, Y0
#define FOLD(by)   VPSRLQ $by, Y0, Y1; VPXOR Y1, Y0, Y0

// HASH replaces the words in Y0 with their XXH64, as Word does.
#define HASH(start) \
	MULTIPLY(Y8, Y9); ROTATE(31); MULTIPLY(Y6, Y7); \
	VPXOR  start, Y0, Y0;                           \
	ROTATE(27); MULTIPLY(Y6, Y7);                   \
	VPADDQ prime4<>(SB), Y0, Y0;                    \
	FOLD(33); MULTIPLY(Y8, Y9); FOLD(29); MULTIPLY(Y10, Y11); FOLD(32)

// KEEP appends the lanes of Y0 that are at most the limit to DI[DX].
#define KEEP \
	VPXOR     Y14, Y0, Y1;    \
	VPCMPGTQ  Y12, Y1, Y1;    \
	VMOVMSKPD Y1, AX;         \
	XORL      $15, AX;        \
	JZ        kept;           \
	MOVL      $4, R10;        \
	CMPL      AX, $15;        \
	JE        store;          \
	POPCNTL   AX, R10;        \
	SHLL      $5, AX;         \
	VMOVDQU   (R9)(AX*1), Y1; \
	VPERMD    Y0, Y1, Y0;     \
store:                        \
	VMOVDQU   Y0, (DI)(DX*8); \
	ADDQ      R10, DX;        \
kept:

TEXT ·wordsAVX2(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         n+16(FP), CX
	VPBROADCASTQ start+24(FP), Y13
	VPBROADCASTQ limit+32(FP), Y12
	SETUP

loop:
	VMOVDQU (SI), Y0
	HASH(Y13)
	KEEP
	ADDQ    $32, SI
	SUBQ    $4, CX
	JNZ     loop
	MOVQ    DX, kept+40(FP)
	VZEROUPPER
	RET

TEXT ·numbersAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVQ         divisor+24(FP), R8
	VBROADCASTSD divisor+24(FP), Y5
	VPBROADCASTQ limit+32(FP), Y12
	VMOVDQU      magic<>(SB), Y4
	VMOVDQU      startFraction<>(SB), Y13
	SETUP
	XORL         BX, BX

loop:
	VMOVDQU (SI)(BX*8), Y0
	TESTQ   R8, R8
	JZ      doubles
	VPADDQ  Y4, Y0, Y0
	VSUBPD  Y4, Y0, Y0
	VDIVPD  Y5, Y0, Y0

doubles:
	VPANDN    Y0, Y14, Y1
	VCMPPD    $5, twoTo51<>(SB), Y1, Y1 // not less: large, or NaN
	VTESTPD   Y1, Y1
	JNZ       stop
	VADDPD    Y4, Y0, Y1
	VSUBPD    Y4, Y1, Y2
	VPSUBQ    Y4, Y1, Y1
	VCMPPD    $0, Y2, Y0, Y2            // whole numbers
	VBLENDVPD Y2, Y1, Y0, Y0
	VBLENDVPD Y2, startInteger<>(SB), Y13, Y3
	HASH(Y3)
	KEEP
	ADDQ      $4, BX
	CMPQ      BX, CX
	JB        loop

stop:
	MOVQ BX, done+40(FP)
	MOVQ DX, kept+48(FP)
	VZEROUPPER
	RET

#define WIDEN(offset, lo, hi) \
	VMOVDQU   offset(SI), Y0; \
	VPCMPGTQ  Y0, lo, Y1;     \
	VBLENDVPD Y1, Y0, lo, lo; \
	VPCMPGTQ  hi, Y0, Y1;     \
	VBLENDVPD Y1, Y0, hi, hi

TEXT ·rangeAVX2(SB), NOSPLIT, $0-32
	MOVQ    src+0(FP), SI
	MOVQ    n+8(FP), CX
	VMOVDQU (SI), Y2
	VMOVDQA Y2, Y3
	VMOVDQA Y2, Y4
	VMOVDQA Y2, Y5

loop:
	WIDEN(0, Y2, Y4)
	WIDEN(32, Y3, Y5)
	ADDQ    $64, SI
	SUBQ    $8, CX
	JNZ     loop
	MOVQ    lo+16(FP), AX
	VMOVDQU Y2, (AX)
	VMOVDQU Y3, 32(AX)
	MOVQ    hi+24(FP), AX
	VMOVDQU Y4, (AX)
	VMOVDQU Y5, 32(AX)
	VZEROUPPER
	RET
