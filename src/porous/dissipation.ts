import { EngineError } from "../errors.ts";
import { fieldRoutine } from "../scheme/records.ts";
import type { Leg } from "../simulation/observation.ts";
import type { Passage } from "./sample.ts";

/** Three measures of a passage's conductance, which agree in the steady state. */
export interface Conductance {
  /** By Dirichlet's principle it is too high, by an amount that is quadratic in the field's error. */
  dissipation: number;
  inflow: number;
  outflow: number;
}

const squared = (value: number): number => value * value;

/** For a field that is held at 1 and 0 on the faces. `diffusivities` are by phase. It keeps one slice of the field. */
export function conductanceOf({ engine }: Leg, field: string, passage: Passage, diffusivities: number[]): Conductance {
  const { shape, axis, phases } = passage;
  const [nx, ny = 1] = shape;
  const area = nx * ny;
  const kinds = diffusivities.length;
  // Two half cells in series.
  const links = Float64Array.from(diffusivities.flatMap((a) => diffusivities.map((b) => (2 * a * b) / (a + b || 1))));
  const slice = new Float64Array(area);
  const last = shape[axis] - 1;
  const sums = { dissipation: 0, inflow: 0, outflow: 0 };
  let reached = 0;

  /** `values` from `from` up to `to` lie in one row, and `first` is the cell of its entry 0. */
  const addRow = (values: Float32Array | Float64Array, first: number, from: number, to: number): void => {
    const z = Math.floor((first + from) / area);
    const base = first - z * area;
    const y = Math.floor((base + from) / nx);
    const left = base - y * nx;
    let dissipation = 0;
    for (let index = from; index < to; index++) {
      const value = values[index];
      const cell = first + index;
      const at = base + index;
      const row = phases[cell] * kinds;
      if (left + index > 0) dissipation += links[row + phases[cell - 1]] * squared(value - slice[at - 1]);
      if (y > 0) dissipation += links[row + phases[cell - nx]] * squared(value - slice[at - nx]);
      if (z > 0) dissipation += links[row + phases[cell - area]] * squared(value - slice[at]);
      slice[at] = value;
      const layer = axis === 0 ? left + index : axis === 1 ? y : z;
      if (layer > 0 && layer < last) continue;
      const inflow = layer === 0 ? 2 * diffusivities[phases[cell]] * (1 - value) : 0;
      const outflow = layer === last ? 2 * diffusivities[phases[cell]] * value : 0;
      sums.inflow += inflow;
      sums.outflow += outflow;
      dissipation += inflow * (1 - value) + outflow * value;
    }
    sums.dissipation += dissipation;
  };
  engine.output(fieldRoutine(field), (values, first) => {
    if (first < reached) throw new EngineError("The cells of a field came out of order.");
    reached = first + values.length;
    for (let from = 0, to = nx - (first % nx); from < values.length; from = to, to += nx)
      addRow(values, first, from, Math.min(to, values.length));
  });
  return sums;
}
