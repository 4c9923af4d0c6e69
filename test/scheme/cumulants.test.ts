import fc from "fast-check";
import { expect, test } from "vitest";
import { flowCollision } from "../../src/scheme/flow/collision.ts";
import { LATTICES } from "../../src/scheme/lattices.ts";

const RATES = { shearRate: 1.7, bulkRate: 1.7, oddRate: 1.3, higherRate: 0.6, work: 1 };

/** The joint cumulant of these components, by the recursion over the blocks that hold the first of them. */
function cumulant(moment, axes) {
  const [first, ...rest] = axes;
  let result = moment(axes);
  for (let mask = 0; mask < 2 ** rest.length - 1; mask++) {
    const [inside, outside] = [1, 0].map((bit) => rest.filter((_, at) => ((mask >> at) & 1) === bit));
    result -= cumulant(moment, [first, ...inside]) * moment(outside);
  }
  return result;
}

test.each(["D2Q9", "D3Q19", "D3Q27"])("on %s each cumulant relaxes by itself, far from equilibrium", (name) => {
  const lattice = LATTICES[name];
  const { velocities, weights } = lattice;
  const form = {
    lattice,
    widths: velocities[0].map(() => 1 / 3),
    relaxation: "cumulant",
    equilibrium: "compressible",
    forced: false,
  };
  const momentsOf = (excess) => {
    const sum = (axes) =>
      velocities.reduce((total, c, i) => total + axes.reduce((part, a) => part * c[a], weights[i] + excess[i]), 0);
    return (axes) => sum(axes) / sum([]);
  };
  const shares = fc.array(fc.double({ min: -0.6, max: 0.6, noNaN: true }), { minLength: 27, maxLength: 27 });
  const property = fc.property(shares, (share) => {
    const before = weights.map((weight, i) => weight * share[i]);
    const [old, next] = [before, flowCollision(form, before, (input) => RATES[input])].map(momentsOf);
    // The lattice has one moment for each link: a component of -1 stands for the second power.
    for (const link of velocities.slice(1)) {
      const axes = link.flatMap((component, axis) => Array((component + 3) % 3).fill(axis));
      const resting = axes.length === 2 && axes[0] === axes[1] ? 1 / 3 : 0;
      const rate = [0, 0, 1.7, 1.3, 0.6, 1.3, 0.6][axes.length];
      expect(cumulant(next, axes) - resting).toBeCloseTo((1 - rate) * (cumulant(old, axes) - resting), 12);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 5 });
});
