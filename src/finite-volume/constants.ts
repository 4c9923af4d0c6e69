import { Law } from "../../assembly/finite-volume/layout.ts";
import type { Scheme } from "./scheme.ts";
import { TENO_CONSTANTS } from "./stencils.ts";
import { AXIS_SQUARE, excessOf, VELOCITIES } from "./velocities.ts";

/** The paper's, where it is a normal number. */
const EPSILON = { f32: 1e-30, f64: 1e-40 };

/** The kernels' constants, in the order of `Constant` and `Pair` in assembly/finite-volume/layout.ts. */
export function kernelConstants(scheme: Scheme): { law: Law; constants: number[] } {
  const { gas, units, capacity, collisionTime, timeRatio, sources, precision } = scheme;
  const { exponent, constant } = gas.viscosity;
  const power = exponent === 0 ? Law.constant : Law.power;
  const law = constant === undefined ? power : Law.sutherland;
  const sutherland = (constant ?? 0) / units.temperature;
  const moving = VELOCITIES.filter(({ vector }) => vector.some(Boolean));
  const constants = [
    ...[1, 1 / 2, 1 / 3, 3 / 4, -1 / AXIS_SQUARE, capacity, 1 / capacity],
    ...[collisionTime * (1 + sutherland), exponent, sutherland, timeRatio],
    ...[sources?.bulkRatio ?? 0, sources?.bulkValue ?? 0, sources?.conduction ?? 0],
    EPSILON[precision],
    ...TENO_CONSTANTS,
    ...moving.flatMap((forth, index) => (index % 2 === 0 ? [...forth.vector, forth.weight, excessOf(forth)] : [])),
  ];
  return { law, constants };
}
