#pragma once

// Compiles a hot function once for each width of vector, and picks one when the program starts.
// Nothing is fused or reordered, so all widths give the same bits.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define EVENKEEP_WIDE_VECTORS __attribute__((target_clones("avx512f", "avx2", "default"), flatten))
#else
#define EVENKEEP_WIDE_VECTORS
#endif

// Says that the turns of the next loop are independent, even where it writes the array it reads.
#if defined(__GNUC__) && !defined(__clang__)
#define EVENKEEP_ELEMENTWISE _Pragma("GCC ivdep")
#else
#define EVENKEEP_ELEMENTWISE
#endif
