/* Which vector instructions this processor has, and its system saves between threads. */
#if defined(__x86_64__)
#include <cpuid.h>

static int has(unsigned features, unsigned registers) {
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE)) return 0;
    __asm__("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    return (a & registers) == registers && __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & features) == features;
}

#define RUNS_avx512 has(bit_AVX2 | bit_AVX512F | bit_AVX512DQ, 0xe6)
#define RUNS_avx2 has(bit_AVX2, 0x06)
#define RUNS_sse2 1
#else
#define RUNS_portable 1
#endif
