#define PRIME1 0x9E3779B185EBCA87
#define PRIME2 0xC2B2AE3D27D4EB4F
#define PRIME3 0x165667B19E3779F9
#define PRIME4 0x85EBCA77C2B2AE63
#define PRIME5 0x27D4EB2F165667C5

// XXH64's accumulator before one word: the domain's seed + PRIME5 + 8.
#define START_INTEGER  0x27D4EB2F165667CE
#define START_FRACTION 0x27D4EB2F165667CF

// Adding MAGIC (1.5 * 2^52) to a double under 2^51 in magnitude rounds it to a
// whole number and leaves that number in the low bits, which converts in both
// directions without the instructions that AVX2 lacks.
#define MAGIC     0x4338000000000000
#define TWO_TO_51 0x4320000000000000
#define SIGN      0x8000000000000000
