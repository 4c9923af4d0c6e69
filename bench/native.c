// The native yardstick: D3Q7 advection-diffusion on a periodic cube, with two relaxation times and a uniform velocity.
// It streams in place (the AA pattern of Bailey et al. 2009), one step per sweep, on one thread, in lattice units.
//
//   native CELLS DIFFUSIVITY UX UY UZ KX KY KZ
//
// starts from 1 + sin(k.x) / 2. For each even step count on standard input it advances, then writes one byte.
// At the end of input it writes the field. Compile with -DREAL=float or -DREAL=double.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#elif defined(__AVX__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

#define LANES (VECTOR_BYTES / sizeof(REAL))
#define HUGE_PAGE (2 << 20)
// Keeps the seven streams in different cache sets.
#define STAGGER (9 * 64 / sizeof(REAL))

typedef REAL Vector __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(REAL)), may_alias));

typedef struct {
  REAL even, odd, drift[3];
} Rates;

// row[0] is the rest population. row[1 + 2a] holds what arrives along +a and takes what leaves along -a, and
// row[2 + 2a] the reverse. The weights are 1/4 and 1/8.
static inline void collide(REAL *const row[7], size_t count, const Rates rates) {
  const REAL keep = 1 - rates.even, keepSum = keep / 2, keepDifference = (1 - rates.odd) / 2, share = rates.even / 8;
  for (size_t x = 0; x < count; x += LANES) {
    Vector f[7], sum[3];
    for (int i = 0; i < 7; i++) f[i] = *(Vector *)(row[i] + x);
    for (int a = 0; a < 3; a++) sum[a] = f[1 + 2 * a] + f[2 + 2 * a];
    const Vector c = (f[0] + sum[0]) + (sum[1] + sum[2]);
    const Vector gain = share * c;
    *(Vector *)(row[0] + x) = keep * f[0] + (gain + gain);
    for (int a = 0; a < 3; a++) {
      const Vector even = keepSum * sum[a] + gain;
      const Vector odd = keepDifference * (f[1 + 2 * a] - f[2 + 2 * a]) + rates.drift[a] * c;
      *(Vector *)(row[1 + 2 * a] + x) = even - odd;
      *(Vector *)(row[2 + 2 * a] + x) = even + odd;
    }
  }
}

static void streamingStep(REAL *const f[7], size_t n, const Rates rates) {
  for (size_t z = 0; z < n; z++) {
    const size_t below = (z ? z : n) - 1, above = z + 1 < n ? z + 1 : 0;
    for (size_t y = 0; y < n; y++) {
      const size_t south = (y ? y : n) - 1, north = y + 1 < n ? y + 1 : 0, here = (z * n + y) * n;
      REAL *const west = f[2] + here - 1, *const east = f[1] + here + 1;
      REAL *const row[7] = {f[0] + here,
                            west,
                            east,
                            f[4] + (z * n + south) * n,
                            f[3] + (z * n + north) * n,
                            f[6] + (below * n + y) * n,
                            f[5] + (above * n + y) * n};
      // The rows along x wrap by borrowing one cell of the row before or after them.
      const REAL before = west[0], after = east[n - 1];
      west[0] = west[n];
      east[n - 1] = east[-1];
      collide(row, n, rates);
      west[n] = west[0];
      east[-1] = east[n - 1];
      west[0] = before;
      east[n - 1] = after;
    }
  }
}

int main(int argc, char **argv) {
  const size_t n = argc == 9 ? strtoul(argv[1], NULL, 10) : 0, cells = n * n * n;
  if (n == 0 || n % LANES != 0) {
    fprintf(stderr, "usage: native CELLS DIFFUSIVITY UX UY UZ KX KY KZ, with CELLS a multiple of %zu\n", LANES);
    return 2;
  }
  // The product of the two relaxation times' excesses over 1/2 is 1/4.
  const double excess = 4 * atof(argv[2]);
  Rates rates = {.even = 1 / (0.5 + 0.25 / excess), .odd = 1 / (0.5 + excess)};
  double u[3], k[3];
  for (int a = 0; a < 3; a++) {
    u[a] = atof(argv[3 + a]);
    k[a] = atof(argv[6 + a]);
    rates.drift[a] = rates.odd * u[a] / 2;
  }

  const size_t bytes = (7 * (cells + STAGGER) * sizeof(REAL) / HUGE_PAGE + 2) * HUGE_PAGE;
  REAL *const memory = aligned_alloc(HUGE_PAGE, bytes);
  if (!memory) {
    perror("native");
    return 1;
  }
#ifdef MADV_HUGEPAGE
  madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  REAL *f[7];
  for (int i = 0; i < 7; i++) f[i] = memory + STAGGER + i * (cells + STAGGER);
  for (size_t cell = 0; cell < cells; cell++) {
    const double c = 1 + sin(k[0] * (cell % n + 0.5) + k[1] * (cell / n % n + 0.5) + k[2] * (cell / n / n + 0.5)) / 2;
    f[0][cell] = c / 4;
    for (int a = 0; a < 3; a++) {
      f[1 + 2 * a][cell] = c * (0.125 + u[a] / 2);
      f[2 + 2 * a][cell] = c * (0.125 - u[a] / 2);
    }
  }

  for (int steps; scanf("%d", &steps) == 1;) {
    for (int step = 0; step < steps; step += 2) {
      collide(f, cells, rates);
      streamingStep(f, n, rates);
    }
    putchar('.');
    fflush(stdout);
  }

  for (int i = 1; i < 7; i++) {
    for (size_t cell = 0; cell < cells; cell++) f[0][cell] += f[i][cell];
  }
  return fwrite(f[0], sizeof(REAL), cells, stdout) == cells ? 0 : 1;
}
