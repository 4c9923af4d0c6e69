// The widest vectors that the processor has, and arrays in huge pages.
#include <sys/mman.h>

#include "protocol.h"

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#elif defined(__AVX__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

#define LANES (VECTOR_BYTES / sizeof(Real))
#define HUGE_PAGE (2 << 20)
// Keeps the streams in different cache sets.
#define STAGGER (9 * 64 / sizeof(Real))
#define PREFETCH_BYTES 1024
#define UNROLLED _Pragma("GCC unroll 19")

typedef Real Vector __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(Real)), may_alias));

static void allocate(Real *arrays[], int count, size_t cells) {
  const size_t bytes = (count * (cells + STAGGER) * sizeof(Real) / HUGE_PAGE + 2) * HUGE_PAGE;
  Real *const memory = aligned_alloc(HUGE_PAGE, bytes);
  if (!memory) {
    perror("allocate");
    exit(1);
  }
#ifdef MADV_HUGEPAGE
  madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  for (int i = 0; i < count; i++) arrays[i] = memory + STAGGER + i * (cells + STAGGER);
}

// A vector of a stream. It also asks for what follows, since the processor tracks only a few streams by itself.
static inline Vector load(const Real *at) {
  __builtin_prefetch((const char *)at + PREFETCH_BYTES, 1);
  return *(const Vector *)at;
}
