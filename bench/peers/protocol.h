// What the native programs share. They work in lattice units, on one thread, with -DREAL=float or double.
//
//   PROGRAM SIDE WAVE_NUMBER AMPLITUDE DIFFUSIVITY UX UY UZ
//
// sets up the scalar or the flow workload of src/benchmark/trials.ts on a periodic cube. For each even step count on
// standard input it advances, then writes one byte. At the end of input it writes the field, as Advecta lays it out.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define LONGEST_SIDE 1024

typedef PRECISION Real;

static size_t side;
static double amplitude, diffusivity, drift[3], sine[LONGEST_SIDE], cosine[LONGEST_SIDE];

static void readArguments(int argc, char **argv) {
  side = argc == 8 ? strtoul(argv[1], NULL, 10) : 0;
  if (side == 0 || side % 16 != 0 || side > LONGEST_SIDE) {
    fputs("usage: PROGRAM SIDE WAVE_NUMBER AMPLITUDE DIFFUSIVITY UX UY UZ, with SIDE a multiple of 16\n", stderr);
    exit(2);
  }
  for (size_t i = 0; i < side; i++) {
    sine[i] = sin(atof(argv[2]) * (i + 0.5));
    cosine[i] = cos(atof(argv[2]) * (i + 0.5));
  }
  amplitude = atof(argv[3]);
  diffusivity = atof(argv[4]);
  for (int a = 0; a < 3; a++) drift[a] = atof(argv[5 + a]);
}

static inline double initialScalar(const size_t at[3]) {
  return 1 + amplitude * sine[at[0]] * sine[at[1]] * sine[at[2]];
}

// Fills in the velocity, and returns the density's excess over 1.
static inline double initialFlow(const size_t at[3], double u[3]) {
  double excess = 0;
  for (int a = 0; a < 3; a++) {
    const double swirl = amplitude * (sine[at[(a + 2) % 3]] + cosine[at[(a + 1) % 3]]);
    u[a] = drift[a] + swirl;
    excess -= 1.5 * swirl * swirl;
  }
  return excess;
}

// Answers the last request, and waits for the next. Returns its steps, or -1 at the end of input.
static int nextSteps(void) {
  static int requests;
  if (requests++) {
    putchar('.');
    fflush(stdout);
  }
  int steps;
  return scanf("%d", &steps) == 1 ? steps : -1;
}
