import { add, mul, square, sub, sumInPairs } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import type { Lattice } from "../lattices.ts";
import { type CollisionInputs, pairsOf, USUAL_WIDTH } from "./collision.ts";

/**
 * The unforced, incompressible central-moment collision on D2Q9 or D3Q19 when all moments beyond the second relax at the
 * rate 1. The populations then remember only their stresses, and are built anew with a third fewer additions.
 */
export function stressCollision(lattice: Lattice, f: Expr[], input: CollisionInputs): Expr[] {
  const pairs = pairsOf(lattice, f);
  const axes = pairs[0].link.map((_, axis) => axis);
  const planes = axes.flatMap((a) =>
    axes.slice(a + 1).map((b) => {
      const [rising, falling] = [1, -1].map(
        (slope) => pairs.find(({ link }) => link[a] === 1 && link[b] === slope) as (typeof pairs)[number],
      );
      const momentum = { [a]: add(rising.odd, falling.odd), [b]: sub(rising.odd, falling.odd) };
      return { a, b, rising, falling, mass: add(rising.even, falling.even), momentum };
    }),
  );
  const overPlanes = (axis: number, terms: Expr[]): Expr =>
    add(...terms.filter((_, at) => axis in planes[at].momentum));
  const masses = planes.map(({ mass }) => mass);
  const excess = sumInPairs([f[0], ...axes.map((axis) => pairs[axis].even), ...masses]);
  const u = axes.map((axis) => add(pairs[axis].odd, ...planes.map(({ momentum }) => momentum[axis] ?? 0)));

  const [shearKept, bulkKept] = ["shearRate", "bulkRate"].map((name) => sub(1, input(name)));
  const spreads = axes.map((axis) => sub(add(pairs[axis].even, overPlanes(axis, masses)), square(u[axis])));
  const isotropic = sub(
    mul(mul(1 / axes.length, sub(bulkKept, shearKept)), add(...spreads)),
    mul(mul(USUAL_WIDTH, bulkKept), excess),
  );
  // After the collision: the normal stresses in the fluid's frame, then in the lattice's, and the raw second moments.
  const normal = spreads.map((spread) => add(mul(shearKept, spread), isotropic));
  const moving = axes.map((axis) => add(normal[axis], square(u[axis])));
  const widened = moving.map((moment) => add(moment, USUAL_WIDTH));
  const second = moving.map((moment) => add(moment, mul(USUAL_WIDTH, excess)));

  const halves = new Map<unknown, Expr[]>();
  const raised = planes.map(({ a, b, rising, falling }) => {
    const product = mul(u[a], u[b]);
    const shear = mul(shearKept, sub(sub(rising.even, falling.even), product));
    // The raw moments that are linear along one axis of the plane and quadratic along the other, and quadratic along both.
    const third = {
      [a]: add(mul(u[a], widened[b]), mul(u[b], mul(2, shear))),
      [b]: add(mul(u[b], widened[a]), mul(u[a], mul(2, shear))),
    };
    const fourth = add(
      add(mul(square(u[b]), widened[a]), mul(square(u[a]), normal[b])),
      add(mul(product, mul(4, shear)), mul(USUAL_WIDTH, add(second[a], normal[b]))),
    );
    const [even, mixed, along, across] = [fourth, add(shear, product), third[a], third[b]].map((m) => mul(0.25, m));
    halves.set(rising, [add(even, mixed), add(along, across)]);
    halves.set(falling, [sub(even, mixed), sub(along, across)]);
    return { third, fourth };
  });
  const fourths = raised.map(({ fourth }) => fourth);
  const axial = axes.map((axis) => sub(second[axis], overPlanes(axis, fourths)));
  for (const axis of axes) {
    const odd = sub(u[axis], add(...raised.map(({ third }) => third[axis] ?? 0)));
    halves.set(pairs[axis], [mul(0.5, axial[axis]), mul(0.5, odd)]);
  }
  return [
    sub(excess, sumInPairs([...axial, ...fourths])),
    ...pairs.map((pair) => halves.get(pair) as Expr[]).flatMap(([even, odd]) => [add(even, odd), sub(even, odd)]),
  ];
}
