import { AIR, ATMOSPHERE } from "../../src/validation/gases.ts";
import { using } from "../checkpoint/support.ts";

export { AIR, ATMOSPHERE };
export const CP = 1004.5;
export const DENSITY = ATMOSPHERE / (287 * 300);
export const KINEMATIC = AIR.dynamicViscosity / DENSITY;
export const DIFFUSIVITY = KINEMATIC / AIR.prandtl;
export const CONDUCTIVITY = (CP * AIR.dynamicViscosity) / AIR.prandtl;
export const SOUND = Math.sqrt(1.4 * 287 * 300);
export const AT_REST = { temperature: 300, pressure: ATMOSPHERE };

export const cube = (dimensions, side, cells, periodic = []) => ({
  size: Array(dimensions).fill(side),
  cells: Array(dimensions).fill(cells),
  periodic,
});

export function run(definition, options = {}) {
  return using(definition, options, async (simulation) => {
    const summary = await simulation.run();
    const fields: Record<string, Float32Array | Float64Array> = {};
    for (const name of simulation.plan.fields) fields[name] = (await simulation.field(name)).data;
    return { summary, gas: summary.gas, plan: simulation.plan, ...fields };
  });
}

/** The greatest difference from a function of the position across a row of values, from 0 to 1. */
export function worstError(values, exact) {
  return Math.max(...Array.from(values, (value: number, at) => Math.abs(value - exact((at + 0.5) / values.length))));
}

export const component = (vectors, dimensions, axis) => vectors.filter((_, at) => at % dimensions === axis);
