// Flow with two relaxation times and the incompressible equilibrium. It stores the populations less their weights.
#include "vectors.h"

#define Q 19
#define PAIRS 9
#define COMPONENTS 3

static const int VELOCITIES[Q][3] = {{0, 0, 0},  {1, 0, 0},   {-1, 0, 0},  {0, 1, 0},  {0, -1, 0}, {0, 0, 1},  {0, 0, -1},
                                     {1, 1, 0},  {-1, -1, 0}, {1, -1, 0},  {-1, 1, 0}, {1, 0, 1},  {-1, 0, -1}, {1, 0, -1},
                                     {-1, 0, 1}, {0, 1, 1},   {0, -1, -1}, {0, 1, -1}, {0, -1, 1}};

typedef struct {
  Real even, odd;
} Rates;

static inline double weight(int i) { return i == 0 ? 1.0 / 3 : i <= 6 ? 1.0 / 18 : 1.0 / 36; }

// The product of the two relaxation times' excesses over 1/2 is 3/16.
static Rates relaxation(void) {
  const double excess = 3 * diffusivity;
  return (Rates){.even = 1 / (0.5 + excess), .odd = 1 / (0.5 + 0.1875 / excess)};
}

static void start(const size_t at[3], Real f[Q]) {
  double u[3];
  const double excess = initialFlow(at, u), base = excess - 1.5 * (u[0] * u[0] + u[1] * u[1] + u[2] * u[2]);
  UNROLLED for (int i = 0; i < Q; i++) {
    const double along = VELOCITIES[i][0] * u[0] + VELOCITIES[i][1] * u[1] + VELOCITIES[i][2] * u[2];
    f[i] = weight(i) * (base + along * (3 + 4.5 * along));
  }
}

static inline __attribute__((always_inline)) void collide(Real *const rows[Q], size_t count, const Rates rates) {
  const Real keep = 1 - rates.even, keepSum = keep / 2, keepDifference = (1 - rates.odd) / 2;
  // A copy, which the stores cannot alias.
  Real *row[Q];
  UNROLLED for (int i = 0; i < Q; i++) row[i] = rows[i];
  for (size_t x = 0; x < count; x += LANES) {
    const Vector rest = load(row[0] + x);
    Vector s[PAIRS], d[PAIRS];
    UNROLLED for (int p = 0; p < PAIRS; p++) {
      const Vector along = load(row[1 + 2 * p] + x), against = load(row[2 + 2 * p] + x);
      s[p] = along + against;
      d[p] = along - against;
    }
    const Vector excess = ((rest + s[0]) + (s[1] + s[2])) + ((s[3] + s[4]) + (s[5] + s[6])) + (s[7] + s[8]);
    const Vector u = d[0] + (d[3] + d[4]) + (d[5] + d[6]);
    const Vector v = d[1] + (d[3] - d[4]) + (d[7] + d[8]);
    const Vector w = d[2] + (d[5] - d[6]) + (d[7] - d[8]);
    const Vector base = rates.even * (excess - (Real)1.5 * (u * u + v * v + w * w));
    const Vector along[PAIRS] = {u, v, w, u + v, u - v, u + w, u - w, v + w, v - w};
    *(Vector *)(row[0] + x) = keep * rest + (Real)weight(0) * base;
    UNROLLED for (int p = 0; p < PAIRS; p++) {
      const Real share = weight(1 + 2 * p), square = (Real)4.5 * share * rates.even, linear = 3 * share * rates.odd;
      const Vector even = keepSum * s[p] + (share * base + square * along[p] * along[p]);
      const Vector odd = keepDifference * d[p] + linear * along[p];
      *(Vector *)(row[1 + 2 * p] + x) = even - odd;
      *(Vector *)(row[2 + 2 * p] + x) = even + odd;
    }
  }
}

static void report(const Real f[Q], Real u[COMPONENTS]) {
  UNROLLED for (int i = 0; i < Q; i++) {
    for (int a = 0; a < 3; a++) u[a] += VELOCITIES[i][a] * f[i];
  }
}

#include "in-place.h"
