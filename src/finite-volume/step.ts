// One step of the discrete unified gas-kinetic scheme, (16) to (24) of Qi et al. 2023, as calls on planes of constant z.
import { Gradient, Kernel, POPULATION_ROWS, State } from "../../assembly/finite-volume/layout.ts";
import { remember } from "../symbolic/transform.ts";
import type { Scheme } from "./scheme.ts";
import { DRIFT_STENCIL, FACE_STENCIL, LINEAR_STENCIL, SLOPE_STENCIL } from "./stencils.ts";
import { VELOCITIES } from "./velocities.ts";

/** So many quantities in each cell of one plane. It lives from its first use to its last, unless it is `kept`. */
export interface Plane {
  rows: number;
  kept?: boolean;
}

/** A plane, read so many cells further along x and y. */
export interface View {
  plane: Plane;
  x: number;
  y: number;
}

/** A row of one of a call's inputs, and its weight. */
export type Term = [input: number, row: number, weight: number];

export interface Call {
  kernel: Kernel;
  out: Plane;
  inputs: View[];
  /** Whether the first input is changed in place. */
  changes?: boolean;
  /** Calls share it if they can: the terms of each row of a combination, or the winds of a reconstruction. */
  table?: Term[][] | number[];
}

export interface Routines {
  /** By z. */
  populations: Plane[];
  state: Plane[];
  step: Call[];
  observe: Call[];
}

/** Makes the plane at some z, after all that it needs. */
type Source = (z: number) => Plane;
type Input = [source: Source, axis?: number, offset?: number];

const SIX_CELLS = [-2, -1, 0, 1, 2, 3];

/** The share of a face's value that comes from the cell before it: all, half or none. */
const shareBefore = (wind: number): number => (1 + Math.sign(wind)) / 2;

/** A stencil for a positive wind, mirrored for a negative one, and the mean of the two for none. */
function upwind(stencil: readonly number[], wind: number): number[] {
  return stencil.map(
    (weight, at) => shareBefore(wind) * weight + shareBefore(-wind) * stencil[stencil.length - 1 - at],
  );
}

/** Each plane is made when it is first needed, so that only a few exist at a time beside the populations. */
export function planRoutines({ cells, axes, reach, sources, reconstruction, faceValue }: Scheme): Routines {
  const layers = Array.from({ length: cells[2] }, (_, z) => z);
  const [populations, state] = [POPULATION_ROWS, State.rows].map((rows) => layers.map(() => ({ rows, kept: true })));
  const step: Call[] = [];

  const source = (make: Source): Source => {
    const made = new Map<number, Plane>();
    return (z) => remember(made, (z + 4 * cells[2]) % cells[2], make);
  };
  const view = ([from, axis, offset = 0]: Input, z: number): View => ({
    plane: from(axis === 2 ? z + offset : z),
    x: axis === 0 ? offset : 0,
    y: axis === 1 ? offset : 0,
  });
  const call = (kernel: Kernel, inputs: Input[], table: Call["table"], target?: Source): Source =>
    source((z) => {
      const out = target?.(z) ?? { rows: table?.length ?? POPULATION_ROWS };
      const views = inputs.map((input) => view(input, z));
      step.push({ kernel, out, inputs: views, table, changes: kernel === Kernel.relaxCells });
      return out;
    });
  /** Each population from the same one in the inputs. */
  const blend = (inputs: Input[], weights: (vector: number[]) => number[], target?: Source): Source => {
    const table = VELOCITIES.map(({ vector }, row) =>
      weights(vector).map((weight, input): Term => [input, row, weight]),
    );
    return call(Kernel.combine, inputs, table, target);
  };

  const stored = source((z) => populations[z]);
  const gas = source((z) => state[z]);
  const slopeTerms = (axis: number, row: number): Term[] =>
    axes.includes(axis)
      ? SLOPE_STENCIL.map(([, weight], at) => [4 * axes.indexOf(axis) + at, row, weight * reach[axis]])
      : [];
  const gradients = call(
    Kernel.combine,
    axes.flatMap((axis) => SLOPE_STENCIL.map(([offset]): Input => [gas, axis, offset])),
    [
      axes.flatMap((axis) => slopeTerms(axis, State.velocity + axis)),
      ...[0, 1, 2].map((axis) => slopeTerms(axis, State.temperature)),
    ],
  );
  const travelling = call(Kernel.relaxCells, sources ? [[stored], [gradients]] : [[stored]], undefined);

  // A face has the number of the cell before it.
  const edges = axes.map((axis) => {
    const inputs = SIX_CELLS.map((offset): Input => [travelling, axis, offset]);
    const winds = VELOCITIES.map(({ vector }) => Math.sign(vector[axis]));
    if (reconstruction === "teno") return call(Kernel.reconstruct, inputs, winds);
    return blend(inputs, (vector) => upwind(LINEAR_STENCIL, vector[axis]));
  });
  const sides = (faces: Source[]): Input[] =>
    axes.flatMap((axis, index): Input[] => [[faces[index], axis, -1], [faces[index]]]);
  const inflow = (vector: number[], span: number): number[] =>
    axes.flatMap((axis) => [span * vector[axis] * reach[axis], -span * vector[axis] * reach[axis]]);
  // What each population gains in half a step of free flight.
  const drift = blend(sides(edges), (vector) => inflow(vector, 0.5));

  const faces = axes.map((axis, index) => {
    const around = (from: Source, offsets: number[]): Input[] => offsets.map((offset) => [from, axis, offset]);
    const extrapolate = (wind: number): number[] => {
      const [before, after] = [shareBefore(wind), shareBefore(-wind)];
      return [before, after, -before / 2, 0.5, -after / 2, before, after];
    };
    const arriving =
      faceValue === "extrapolated"
        ? blend(
            [...around(drift, [0, 1]), ...around(edges[index], [-1, 0, 1]), ...around(travelling, [0, 1])],
            (vector) => extrapolate(vector[axis]),
          )
        : blend([...around(drift, [-1, 0, 1, 2]), [edges[index]]], (vector) => [
            ...upwind(DRIFT_STENCIL, vector[axis]),
            1,
          ]);
    const faceGradients = call(
      Kernel.combine,
      FACE_STENCIL.map(([offset]) => [gradients, axis, offset]),
      Array.from({ length: Gradient.rows }, (_, row) => FACE_STENCIL.map(([, weight], at): Term => [at, row, weight])),
    );
    return call(Kernel.relaxFaces, sources ? [[arriving], [faceGradients]] : [[arriving]], undefined, arriving);
  });
  const updated = blend([...sides(faces), [stored]], (vector) => [...inflow(vector, 1), 1], stored);
  layers.forEach(call(Kernel.observe, [[updated]], undefined, gas));

  return { populations, state, step, observe: step.filter(({ kernel }) => kernel === Kernel.observe) };
}
