// Streams in place (the AA pattern of Bailey et al. 2009), one step per sweep. The including file gives the lattice, with
// each odd direction followed by its opposite, and these functions:
//   relaxation  the rates
//   start       a cell's initial populations
//   collide     updates a run of cells: row[i] holds what arrives along i, and takes what leaves against it
//   report      a cell's COMPONENTS values

static inline size_t upstream(size_t index, int shift, size_t n) {
  return shift > 0 ? (index ? index : n) - 1 : shift < 0 ? (index + 1 < n ? index + 1 : 0) : index;
}

static void streamingStep(Real *const f[Q], size_t n, const Rates rates) {
  for (size_t z = 0; z < n; z++) {
    for (size_t y = 0; y < n; y++) {
      Real *row[Q], borrowed[Q];
      // A row shifted along x wraps by borrowing one cell of the row before or after it.
      UNROLLED for (int i = 0; i < Q; i++) {
        const int *const c = VELOCITIES[i], opposite = i == 0 ? 0 : i % 2 ? i + 1 : i - 1;
        row[i] = f[opposite] + (upstream(z, c[2], n) * n + upstream(y, c[1], n)) * n - c[0];
        if (c[0] == 0) continue;
        Real *const end = row[i] + (c[0] > 0 ? 0 : n - 1);
        borrowed[i] = *end;
        *end = end[c[0] * (long)n];
      }
      collide(row, n, rates);
      UNROLLED for (int i = 0; i < Q; i++) {
        const int shift = VELOCITIES[i][0];
        if (shift == 0) continue;
        Real *const end = row[i] + (shift > 0 ? 0 : n - 1);
        end[shift * (long)n] = *end;
        *end = borrowed[i];
      }
    }
  }
}

int main(int argc, char **argv) {
  readArguments(argc, argv);
  const size_t cells = side * side * side;
  const Rates rates = relaxation();
  Real *f[Q], values[Q];
  allocate(f, Q, cells);
  for (size_t cell = 0; cell < cells; cell++) {
    start((size_t[]){cell % side, cell / side % side, cell / side / side}, values);
    for (int i = 0; i < Q; i++) f[i][cell] = values[i];
  }

  for (int steps; (steps = nextSteps()) >= 0;) {
    for (int step = 0; step < steps; step += 2) {
      collide(f, cells, rates);
      streamingStep(f, side, rates);
    }
  }

  for (size_t cell = 0; cell < cells; cell++) {
    Real field[COMPONENTS] = {0};
    for (int i = 0; i < Q; i++) values[i] = f[i][cell];
    report(values, field);
    fwrite(field, sizeof(Real), COMPONENTS, stdout);
  }
  return ferror(stdout);
}
