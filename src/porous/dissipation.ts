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

/** For a field that is held at 1 and 0 on the faces. `diffusivities` are by phase. It keeps one slice of the field. */
export function conductanceOf({ engine }: Leg, field: string, passage: Passage, diffusivities: number[]): Conductance {
  const { shape, axis, phases } = passage;
  const [nx, ny = 1] = shape;
  const area = nx * ny;
  const kinds = diffusivities.length;
  // Two half cells in series.
  const links = Float64Array.from(diffusivities.flatMap((a) => diffusivities.map((b) => (2 * a * b) / (a + b || 1))));
  const slice = new Float64Array(area);
  const sums = { dissipation: 0, inflow: 0, outflow: 0 };
  let reached = 0;
  engine.output(fieldRoutine(field), (values, first) => {
    if (first < reached) throw new EngineError("The cells of a field came out of order.");
    reached = first + values.length;
    let at = first % area;
    let [x, y, z] = [first % nx, Math.floor(at / nx), Math.floor(first / area)];
    let dissipation = 0;
    for (let cell = first; cell < reached; cell++) {
      const value = values[cell - first];
      const row = phases[cell] * kinds;
      if (x > 0) dissipation += links[row + phases[cell - 1]] * (value - slice[at - 1]) * (value - slice[at - 1]);
      if (y > 0) dissipation += links[row + phases[cell - nx]] * (value - slice[at - nx]) * (value - slice[at - nx]);
      if (z > 0) dissipation += links[row + phases[cell - area]] * (value - slice[at]) * (value - slice[at]);
      slice[at++] = value;
      const layer = axis === 0 ? x : axis === 1 ? y : z;
      if (layer === 0) {
        sums.inflow += 2 * diffusivities[phases[cell]] * (1 - value);
        dissipation += 2 * diffusivities[phases[cell]] * (1 - value) * (1 - value);
      }
      if (layer === shape[axis] - 1) {
        sums.outflow += 2 * diffusivities[phases[cell]] * value;
        dissipation += 2 * diffusivities[phases[cell]] * value * value;
      }
      if (++x < nx) continue;
      x = 0;
      if (++y === ny) [at, y, z] = [0, 0, z + 1];
    }
    sums.dissipation += dissipation;
  });
  return sums;
}
