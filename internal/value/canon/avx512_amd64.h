// What the AVX-512 kernels share. Z0 holds the hashes, Z1 is scratch, and Z8 to Z11 are the primes.

#define SPLAT(value, z) MOVQ $value, AX; VPBROADCASTQ AX, z

#define PRIMES SPLAT(PRIME1, Z8); SPLAT(PRIME2, Z9); SPLAT(PRIME3, Z10); SPLAT(PRIME4, Z11)

#define FOLD(by)  VPSRLQ $by, Z0, Z1; VPXORQ Z1, Z0, Z0
#define AVALANCHE FOLD(33); VPMULLQ Z9, Z0, Z0; FOLD(29); VPMULLQ Z10, Z0, Z0; FOLD(32)
#define ROUND(z)  VPMULLQ Z9, z, z; VPROLQ $31, z, z; VPMULLQ Z8, z, z
