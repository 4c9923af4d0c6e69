// Reads and rewrites seven arrays in place, with next to no arithmetic. Its field is the number of steps taken.
#include "vectors.h"

#define STREAMS 7

int main(int argc, char **argv) {
  readArguments(argc, argv);
  const size_t cells = side * side * side;
  Real *streams[STREAMS];
  allocate(streams, STREAMS, cells);
  for (int i = 0; i < STREAMS; i++) {
    for (size_t cell = 0; cell < cells; cell++) streams[i][cell] = 0;
  }
  for (int steps; (steps = nextSteps()) >= 0;) {
    while (steps--) {
      for (size_t x = 0; x < cells; x += LANES) {
        UNROLLED for (int i = 0; i < STREAMS; i++) *(Vector *)(streams[i] + x) = load(streams[i] + x) + 1;
      }
    }
  }
  for (int i = 1; i < STREAMS; i++) {
    for (size_t cell = 0; cell < cells; cell++) streams[0][cell] += streams[i][cell];
  }
  for (size_t cell = 0; cell < cells; cell++) streams[0][cell] /= STREAMS;
  return fwrite(streams[0], sizeof(Real), cells, stdout) != cells;
}
