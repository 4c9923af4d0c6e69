// The scalar workload in Palabos 1.5, or the flow with -DFLOW: one relaxation time, and no statistics gathered.
// The multiGrid templates no longer compile, so palabos3D.hh cannot be included whole.
#include <palabos3D.h>

#include <atomicBlock/headers3D.hh>
#include <basicDynamics/headers3D.hh>
#include <boundaryCondition/headers3D.hh>
#include <coProcessors/headers3D.hh>
#include <complexDynamics/headers3D.hh>
#include <core/headers3D.hh>
#include <dataProcessors/headers3D.hh>
#include <latticeBoltzmann/headers3D.hh>
#include <multiBlock/headers3D.hh>
#include <parallelism/headers3D.hh>

#include "protocol.h"

using namespace plb;

#ifdef FLOW
#define LATTICE descriptors::D3Q19Descriptor
#define DYNAMICS BGKdynamics
#else
#define LATTICE descriptors::AdvectionDiffusionD3Q7Descriptor
#define DYNAMICS AdvectionDiffusionBGKdynamics
#endif

typedef Cell<Real, LATTICE> Site;

static void start(Site &cell, const size_t at[3]) {
#ifdef FLOW
  double u[3];
  const double density = 1 + initialFlow(at, u);
  iniCellAtEquilibrium(cell, (Real)density, Array<Real, 3>(u[0], u[1], u[2]));
#else
  const Array<Real, 3> u(drift[0], drift[1], drift[2]);
  u.to_cArray(cell.getExternal(LATTICE<Real>::ExternalField::velocityBeginsAt));
  iniCellAtEquilibrium(cell, (Real)initialScalar(at), u);
#endif
}

static void report(const Site &cell) {
#ifdef FLOW
  Array<Real, 3> u;
  cell.computeVelocity(u);
  fwrite(&u[0], sizeof(Real), 3, stdout);
#else
  const Real c = cell.computeDensity();
  fwrite(&c, sizeof(Real), 1, stdout);
#endif
}

int main(int argc, char **argv) {
  readArguments(argc, argv);
  plbInit(&argc, &argv);
  const Real rate = 1 / (0.5 + LATTICE<Real>::invCs2 * diffusivity);
  MultiBlockLattice3D<Real, LATTICE> lattice(side, side, side, new DYNAMICS<Real, LATTICE>(rate));
  lattice.periodicity().toggleAll(true);
  lattice.toggleInternalStatistics(false);

  // One process has one block. Reaching its cells directly saves a search for each.
  BlockLattice3D<Real, LATTICE> &block = lattice.getComponent(0);
  const Dot3D corner = block.getLocation();
  const auto cellAt = [&](size_t x, size_t y, size_t z) -> Site & {
    return block.get(x - corner.x, y - corner.y, z - corner.z);
  };
  for (size_t cell = 0; cell < side * side * side; cell++) {
    const size_t at[3] = {cell / side / side, cell / side % side, cell % side};
    start(cellAt(at[0], at[1], at[2]), at);
  }
  lattice.duplicateOverlaps(modif::staticVariables);

  for (int steps; (steps = nextSteps()) >= 0;) {
    while (steps--) lattice.collideAndStream();
  }
  for (size_t cell = 0; cell < side * side * side; cell++)
    report(cellAt(cell % side, cell / side % side, cell / side / side));
  fflush(stdout);
  return ferror(stdout);
}
