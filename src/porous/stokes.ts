import type { Case } from "../case/schema.ts";
import { AXIS_NAMES } from "../geometry/grid.ts";
import { componentName, FlowRecord } from "../scheme/flow/records.ts";
import { fieldRoutine } from "../scheme/records.ts";
import type { Leg } from "../simulation/observation.ts";
import type { Field } from "../simulation/types.ts";
import { geometryOf, type Passage } from "./sample.ts";
import { DEFAULT_MAX_STEPS, type Estimate, type Experiment } from "./settle.ts";
import type { PermeabilityOptions } from "./types.ts";

export type Sides = "slip" | "wall" | "periodic";

const SOUND_SPEED_SQUARED = 1 / 3;
/** The flow is linear in it. */
const FORCE = 1e-6;
/** Each estimate comes this much later than the last, and is compared with all since one `LOOK_BACK` times earlier. */
const CHECK_GROWTH = 1.2;
const LOOK_BACK = 1.7;
/** On the squares of the errors that are linear in the field's. They show a slow mode while the estimate stands still. */
const IMBALANCE_MARGIN = 3;
/**
 * Shear settles at a rate of nu / radius^2, and pressure at one of (permeability / porosity) / (nu length^2). The
 * factors of the viscosity that balances them, and of its ceiling, gave the fewest steps on channels and packings.
 */
const BALANCE = 2.6;
const CEILING = 1 / 6;
/** Kozeny's permeability over porosity, in squares of the hydraulic radius of a staircase. */
const KOZENY = 0.1;
/** The run starts anew if it finds its viscosity this many times too high. */
const MISMATCH = 3;

/** The pores' volume over their walls' area: half the width of a slit. */
function hydraulicRadius({ shape, axis, phases, count }: Passage, sides: Sides): number {
  let area = 0;
  for (let across = 0, stride = 1; across < shape.length; stride *= shape[across++]) {
    const block = stride * shape[across];
    for (let base = 0; base < phases.length; base += block) {
      for (let voxel = base + stride; voxel < base + block; voxel++) area += phases[voxel] ^ phases[voxel - stride];
      for (let first = base; first < base + stride; first++) {
        const last = first + block - stride;
        if (sides === "periodic") area += phases[first] ^ phases[last];
        else if (sides === "wall" && across !== axis) area += phases[first] + phases[last];
      }
    }
  }
  return count / area;
}

/** A uniform force drives the flow, so the pressure is the departure from a linear fall. */
function stokesCase(passage: Passage, sides: Sides, viscosity: number, maxSteps: number): Case {
  const names = AXIS_NAMES.slice(0, passage.shape.length);
  const faces = names.flatMap((name, axis) =>
    ["min", "max"].map((end) => [name + end, axis === passage.axis ? { pressure: 0 } : sides]),
  );
  const { domain, regions } = geometryOf(passage);
  return {
    domain: { ...domain, periodic: sides === "periodic" ? names : [] },
    regions,
    flow: {
      viscosity,
      creeping: true,
      force: names.map((_, axis) => (axis === passage.axis ? FORCE : 0)),
      boundaries: sides === "periodic" ? {} : Object.fromEntries(faces),
      scheme: { collision: "trt", magic: 3 / 16, start: "equilibrium" },
    },
    time: { step: 1, end: maxSteps },
  };
}

/** The sum of the velocity along the passage, and the kinetic energy less that of compression. */
function totalsOf({ engine }: Leg, { shape, axis }: Passage): Record<"momentum" | "action" | "compression", number> {
  const sumsOf = (field: string): { sum: number; squares: number } => {
    const totals = { sum: 0, squares: 0 };
    engine.output(fieldRoutine(field), (values) => {
      let [sum, squares] = [0, 0];
      for (let cell = 0; cell < values.length; cell++) {
        sum += values[cell];
        squares += values[cell] * values[cell];
      }
      totals.sum += sum;
      totals.squares += squares;
    });
    return totals;
  };
  const velocity = shape.map((_, component) => sumsOf(componentName("velocity", component)));
  const compression = sumsOf(componentName("pressure")).squares / SOUND_SPEED_SQUARED;
  return {
    momentum: velocity[axis].sum,
    compression,
    action: velocity.reduce((sum, { squares }) => sum + squares, -compression) / 2,
  };
}

/** Scaled to a unit viscosity and a unit fall of pressure per length, so that the mean velocity is the permeability. */
function toUnitGradient(
  { velocity, pressure }: Record<string, Field>,
  passage: Passage,
  viscosity: number,
  voxel: number,
): void {
  const { shape, axis } = passage;
  const stride = shape.slice(0, axis).reduce((product, count) => product * count, 1);
  const speed = (viscosity * voxel * voxel) / FORCE;
  for (let at = 0; at < velocity.data.length; at++) velocity.data[at] *= speed;
  for (let cell = 0; cell < pressure.data.length; cell++) {
    const ahead = shape[axis] - 0.5 - (Math.floor(cell / stride) % shape[axis]);
    pressure.data[cell] = (pressure.data[cell] / FORCE + ahead) * voxel;
  }
}

/** The permeability in square voxels. It does not depend on the viscosity, which is chosen for speed unless given. */
export function stokesExperiment(
  passage: Passage,
  sides: Sides,
  options: Pick<PermeabilityOptions, "maxSteps" | "voxel">,
  given?: number,
): Experiment {
  const { shape, axis, phases, count } = passage;
  const radius = hydraulicRadius(passage, sides);
  const balanced = (perPorosity: number): number =>
    radius * Math.min((BALANCE * Math.sqrt(perPorosity)) / shape[axis], CEILING);
  const viscosity = given ?? balanced(KOZENY * radius * radius);
  const scale = viscosity / FORCE / phases.length;
  const history: { steps: number; value: number; greatest: number }[] = [];
  return {
    definition: stokesCase(passage, sides, viscosity, options.maxSteps ?? DEFAULT_MAX_STEPS),
    nextCheck: (steps) => Math.ceil(Math.max(CHECK_GROWTH * steps, shape[axis] / 2, 16)),
    async estimateAt(steps, solver, advanceTo): Promise<Estimate> {
      // Two steps apart, so that a flip-flop cancels.
      await advanceTo(steps - 2);
      const [start, before] = [solver.steps, totalsOf(solver, passage)];
      await advanceTo(steps);
      const after = totalsOf(solver, passage);
      const mean = (scale * (before.momentum + after.momentum)) / 2;
      // By the reciprocal theorem, what is left of the error after this term is quadratic in the field's.
      const value = mean + (scale * (after.action - before.action)) / (FORCE * (steps - start));
      const through = (end: string): number =>
        scale * shape[axis] * solver.engine.record(FlowRecord.inflow(AXIS_NAMES[axis] + end));
      const others = sides === "periodic" ? [mean] : [mean, through("min"), -through("max")];
      history.push({ steps, value, greatest: Math.max(value, ...others.map(Math.abs)) });

      const first = history.findLastIndex((earlier) => LOOK_BACK * earlier.steps <= steps);
      if (first < 0) return { value, residual: 1 };
      const recent = history.slice(first);
      const swing = Math.max(...recent.map((earlier) => Math.abs(earlier.value / value - 1)));
      const imbalance = others.reduce((sum, other) => sum + (other / value - 1) * (other / value - 1), 0);
      const residual = Math.min(1, Math.max(swing, IMBALANCE_MARGIN * imbalance));
      // Once shear has settled, the flow only falls, as narrow throats build up their pressure.
      const hasSheared = recent[0].steps * viscosity > radius * radius;
      const better = balanced((Math.max(...recent.map(({ greatest }) => greatest)) * phases.length) / count);
      const isSlow = hasSheared && residual > 0.1 && MISMATCH * better < viscosity;
      // Rounding makes or loses mass in proportion to the pressure, which tells where the throats are very narrow.
      const roundOff = (2 * scale * after.compression) / (FORCE * Math.abs(value));
      return {
        value,
        residual,
        roundOff,
        faster: isSlow ? () => stokesExperiment(passage, sides, options, better) : undefined,
      };
    },
    async fields(read): Promise<Record<string, Field>> {
      const fields = { velocity: await read("velocity"), pressure: await read("pressure") };
      toUnitGradient(fields, passage, viscosity, options.voxel);
      return fields;
    },
  };
}
