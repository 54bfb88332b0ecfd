#include "textflag.h"
#include "constants_amd64.h"
#include "avx512_amd64.h"

// XXH64 of eight strings at a time, one in each lane. Where the strings differ in length, a mask says which lanes
// take each step, so there is no branch to mispredict. No byte outside a string is read.
//
// The work is cut into four passes over all the strings. In one loop, a block is a chain of multiplications so long
// that the processor cannot start on the next.

#define QWORDS(name, a, b, c, d, e, f, g, h) \
	DATA  name+0(SB)/8, $a;  \
	DATA  name+8(SB)/8, $b;  \
	DATA  name+16(SB)/8, $c; \
	DATA  name+24(SB)/8, $d; \
	DATA  name+32(SB)/8, $e; \
	DATA  name+40(SB)/8, $f; \
	DATA  name+48(SB)/8, $g; \
	DATA  name+56(SB)/8, $h; \
	GLOBL name(SB), RODATA|NOPTR, $64

QWORDS(heads<>, 0, 2, 4, 6, 8, 10, 12, 14)
QWORDS(rests<>, 1, 3, 5, 7, 9, 11, 13, 15)
QWORDS(inlines<>, 4, 20, 36, 52, 68, 84, 100, 116) // where each view of a block has its own bytes
QWORDS(lowPairs<>, 0, 1, 8, 9, 4, 5, 12, 13)
QWORDS(highPairs<>, 2, 3, 10, 11, 6, 7, 14, 15)

// Numbers that are broadcast from memory, since the registers are taken.
QWORDS(sizes<>, 8, 12, 16, 20, 24, 32, 512, 0xFFFFFFFF)
QWORDS(smalls<>, 1, 2, 3, 4, 0xFF, 0x2D, 12, 31)

#define EIGHT           sizes<>+0(SB)
#define INLINE_BYTES    sizes<>+8(SB)
#define SIXTEEN         sizes<>+16(SB)
#define LONGEST_INTEGER sizes<>+24(SB)
#define TWENTY_FOUR     sizes<>+32(SB)
#define STRIPE_BYTES    sizes<>+40(SB)
#define LONGEST         sizes<>+48(SB) // beyond which one string would keep seven lanes waiting
#define LOW_HALF        sizes<>+56(SB)
#define ONE             smalls<>+0(SB)
#define TWO             smalls<>+8(SB)
#define THREE           smalls<>+16(SB)
#define FOUR            smalls<>+24(SB)
#define LOW_BYTE        smalls<>+32(SB)
#define MINUS_SIGN      smalls<>+40(SB)
#define UP_TO_NINE      smalls<>+48(SB) // from the minus sign
#define UNDER_A_STRIPE  smalls<>+56(SB)

#define AT_MOST   $2
#define AT_LEAST  $5
#define MORE_THAN $6

#define LENGTHS Z3
#define UNREAD  Z13

// The frame has three arrays of textsAtOnce words. BX is the offset of the block in each, and in dst.
#define POINTER(lane) (8*lane)(SP)(BX*1)
#define MASK(lane)    (4096+8*lane)(SP)(BX*1) // of the bytes after the last stripe
#define LENGTH        8192(SP)(BX*1)
#define LAST_WORD     POINTER(0)              // in the last pass
#define HASHES        (DI)(BX*1)

#define NEXT(pass) ADDQ $64, BX; CMPQ BX, CX; JB pass; XORL BX, BX

// These load 32 bytes of one lane.
#define WHOLE(lane, y) MOVQ POINTER(lane), AX; BTL $lane, R8; CMOVQCC R9, AX; VMOVDQU64 (AX)(R10*1), y
#define PART(lane, y)  MOVQ POINTER(lane), AX; KMOVD MASK(lane), K7; VMOVDQU8.Z (AX), K7, y

// WORDS puts the first, second, third and fourth word of every lane in Z4 to Z7.
#define WORDS(LOAD) \
	LOAD(0, Y4); LOAD(4, Y1); VINSERTI64X4 $1, Y1, Z4, Z4; \
	LOAD(1, Y5); LOAD(5, Y1); VINSERTI64X4 $1, Y1, Z5, Z5; \
	LOAD(2, Y6); LOAD(6, Y1); VINSERTI64X4 $1, Y1, Z6, Z6; \
	LOAD(3, Y7); LOAD(7, Y1); VINSERTI64X4 $1, Y1, Z7, Z7; \
	VPUNPCKLQDQ Z5, Z4, Z20;   \
	VPUNPCKHQDQ Z5, Z4, Z21;   \
	VPUNPCKLQDQ Z7, Z6, Z22;   \
	VPUNPCKHQDQ Z7, Z6, Z23;   \
	VMOVDQA64   Z24, Z4;       \
	VMOVDQA64   Z24, Z5;       \
	VMOVDQA64   Z25, Z6;       \
	VMOVDQA64   Z25, Z7;       \
	VPERMI2Q    Z22, Z20, Z4;  \
	VPERMI2Q    Z23, Z21, Z5;  \
	VPERMI2Q    Z22, Z20, Z6;  \
	VPERMI2Q    Z23, Z21, Z7

// ACCUMULATE adds a word of a stripe to one of the four sums, in the lanes of K2.
#define ACCUMULATE(word, sum) \
	VPMULLQ Z9, word, word;  \
	VPADDQ  sum, word, word; \
	VPROLQ  $31, word, word; \
	VPMULLQ Z8, word, K2, sum

#define MERGE(sum) \
	ROUND(sum);          \
	VPXORQ  sum, Z1, Z1; \
	VPMULLQ Z8, Z1, Z1;  \
	VPADDQ  Z11, Z1, Z1

// TAIL_WORD takes in Z4 where so many bytes are unread, and there moves the next word to Z4.
#define TAIL_WORD(bytes, word, next) \
	VPCMPUQ.BCST AT_LEAST, bytes, UNREAD, K2; \
	VPMULLQ      Z9, word, Z1;                \
	VPROLQ       $31, Z1, Z1;                 \
	VPMULLQ      Z8, Z1, Z1;                  \
	VPXORQ       Z0, Z1, Z1;                  \
	VPROLQ       $27, Z1, Z1;                 \
	VPMULLQ      Z8, Z1, Z1;                  \
	VPADDQ       Z11, Z1, K2, Z0;             \
	VMOVDQA64    next, K2, Z4

#define TAIL_BYTE(bytes) \
	VPCMPUQ.BCST AT_LEAST, bytes, UNREAD, K2; \
	VPANDQ.BCST  LOW_BYTE, Z4, Z1;            \
	VPMULLQ      Z12, Z1, Z1;                 \
	VPXORQ       Z0, Z1, Z1;                  \
	VPROLQ       $11, Z1, Z1;                 \
	VPMULLQ      Z8, Z1, K2, Z0;              \
	VPSRLQ       $8, Z4, Z4

TEXT ·textsAVX512(SB), 0, $12288-32
	MOVQ         dst+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVQ         left+24(FP), DX
	SHLQ         $3, CX
	XORL         BX, BX
	PRIMES
	SPLAT(PRIME5, Z12)
	VMOVDQU64    lowPairs<>(SB), Z24
	VMOVDQU64    highPairs<>(SB), Z25
	VPBROADCASTQ ONE, Z26

views:
	VMOVDQU64    (SI), Z4
	VMOVDQU64    heads<>(SB), Z5
	VMOVDQU64    rests<>(SB), Z2
	VPERMI2Q     64(SI), Z4, Z5
	VPERMI2Q     64(SI), Z4, Z2
	VPANDQ.BCST  LOW_HALF, Z5, LENGTHS
	VPCMPUQ.BCST AT_MOST, INLINE_BYTES, LENGTHS, K1
	VPBROADCASTQ SI, Z1
	VPADDQ       inlines<>(SB), Z1, K1, Z2
	VMOVDQU64    Z2, POINTER(0)

	// What may be an integer is left to Go, and so is a long string. Here they count as empty.
	VPSRLQ       $32, Z5, Z5
	VPANDQ.BCST  LOW_BYTE, Z5, Z5
	VPSUBQ.BCST  MINUS_SIGN, Z5, Z5
	VPCMPUQ.BCST AT_MOST, UP_TO_NINE, Z5, K1
	VPCMPUQ.BCST AT_MOST, LONGEST_INTEGER, LENGTHS, K1, K1
	VPCMPUQ.BCST MORE_THAN, LONGEST, LENGTHS, K2
	KORB         K2, K1, K1
	KMOVB        K1, (DX)
	VPXORQ       LENGTHS, LENGTHS, K1, LENGTHS
	VMOVDQU64    LENGTHS, LENGTH
	VPANDQ.BCST  UNDER_A_STRIPE, LENGTHS, Z1
	VPSLLVQ      Z1, Z26, Z1
	VPSUBQ       Z26, Z1, Z1
	VMOVDQU64    Z1, MASK(0)
	ADDQ         $128, SI
	INCQ         DX
	NEXT(views)

stripes:
	VMOVDQU64    LENGTH, LENGTHS
	VMOVDQA64    Z12, Z0
	VPCMPUQ.BCST AT_LEAST, STRIPE_BYTES, LENGTHS, K2
	KMOVB        K2, R8
	TESTL        R8, R8
	JZ           striped
	KMOVB        K2, K1
	VMOVDQA64    LENGTHS, UNREAD
	VPADDQ       Z8, Z9, Z16
	VMOVDQA64    Z9, Z17
	VPXORQ       Z18, Z18, Z18
	VPSUBQ       Z8, Z18, Z19
	LEAQ         sizes<>(SB), R9 // R9+R10 is what a lane with no stripe left reads
	XORL         R10, R10        // the offset of the stripe

stripe:
	WORDS(WHOLE)
	ACCUMULATE(Z4, Z16)
	ACCUMULATE(Z5, Z17)
	ACCUMULATE(Z6, Z18)
	ACCUMULATE(Z7, Z19)
	ADDQ         $32, R10
	SUBQ         $32, R9
	VPSUBQ.BCST  STRIPE_BYTES, UNREAD, K2, UNREAD
	VPCMPUQ.BCST AT_LEAST, STRIPE_BYTES, UNREAD, K2
	KMOVB        K2, R8
	TESTL        R8, R8
	JNZ          stripe

	VPSUBQ    UNREAD, LENGTHS, Z2
	VPADDQ    POINTER(0), Z2, Z2
	VMOVDQU64 Z2, POINTER(0)
	VPROLQ    $1, Z16, Z1
	VPROLQ    $7, Z17, Z4
	VPROLQ    $12, Z18, Z5
	VPROLQ    $18, Z19, Z6
	VPADDQ    Z4, Z1, Z1
	VPADDQ    Z6, Z5, Z5
	VPADDQ    Z5, Z1, Z1
	MERGE(Z16)
	MERGE(Z17)
	MERGE(Z18)
	MERGE(Z19)
	VMOVDQA64 Z1, K1, Z0

striped:
	VPADDQ    LENGTHS, Z0, Z0
	VMOVDQU64 Z0, HASHES
	NEXT(stripes)

words:
	WORDS(PART)
	VMOVDQU64   HASHES, Z0
	VMOVDQU64   LENGTH, LENGTHS
	VPANDQ.BCST UNDER_A_STRIPE, LENGTHS, UNREAD
	TAIL_WORD(EIGHT, Z4, Z5)
	TAIL_WORD(SIXTEEN, Z5, Z6)
	TAIL_WORD(TWENTY_FOUR, Z6, Z7)
	VMOVDQU64   Z0, HASHES
	VMOVDQU64   Z4, LAST_WORD
	NEXT(words)

bytes:
	VMOVDQU64     HASHES, Z0
	VMOVDQU64     LAST_WORD, Z4
	VMOVDQU64     LENGTH, LENGTHS
	VPTESTMQ.BCST FOUR, LENGTHS, K2
	VPANDQ.BCST   LOW_HALF, Z4, Z1
	VPMULLQ       Z8, Z1, Z1
	VPXORQ        Z0, Z1, Z1
	VPROLQ        $23, Z1, Z1
	VPMULLQ       Z9, Z1, Z1
	VPADDQ        Z10, Z1, K2, Z0
	VPSRLQ        $32, Z4, K2, Z4
	VPANDQ.BCST   THREE, LENGTHS, UNREAD
	TAIL_BYTE(ONE)
	TAIL_BYTE(TWO)
	TAIL_BYTE(THREE)
	AVALANCHE
	VMOVDQU64     Z0, HASHES
	NEXT(bytes)
	VZEROUPPER
	RET
