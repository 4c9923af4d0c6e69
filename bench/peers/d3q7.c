// Advection and diffusion with two relaxation times and a uniform velocity. The weights are 1/4 and 1/8.
#include "vectors.h"

#define Q 7
#define COMPONENTS 1

static const int VELOCITIES[Q][3] = {{0, 0, 0}, {1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};

typedef struct {
  Real even, odd, drift[3];
} Rates;

// The product of the two relaxation times' excesses over 1/2 is 1/4.
static Rates relaxation(void) {
  const double excess = 4 * diffusivity;
  Rates rates = {.even = 1 / (0.5 + 0.25 / excess), .odd = 1 / (0.5 + excess)};
  for (int a = 0; a < 3; a++) rates.drift[a] = rates.odd * drift[a] / 2;
  return rates;
}

static void start(const size_t at[3], Real f[Q]) {
  const double c = initialScalar(at);
  f[0] = c / 4;
  for (int a = 0; a < 3; a++) {
    f[1 + 2 * a] = c * (0.125 + drift[a] / 2);
    f[2 + 2 * a] = c * (0.125 - drift[a] / 2);
  }
}

static inline __attribute__((always_inline)) void collide(Real *const rows[Q], size_t count, const Rates rates) {
  const Real keep = 1 - rates.even, keepSum = keep / 2, keepDifference = (1 - rates.odd) / 2, share = rates.even / 8;
  // A copy, which the stores cannot alias.
  Real *row[Q];
  UNROLLED for (int i = 0; i < Q; i++) row[i] = rows[i];
  for (size_t x = 0; x < count; x += LANES) {
    Vector f[Q], sum[3];
    UNROLLED for (int i = 0; i < Q; i++) f[i] = load(row[i] + x);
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

static void report(const Real f[Q], Real c[COMPONENTS]) {
  for (int i = 0; i < Q; i++) *c += f[i];
}

#include "in-place.h"
