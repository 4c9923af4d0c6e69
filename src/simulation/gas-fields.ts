import { conductivityAt } from "../case/gas.ts";
import { centresOf, type Grid } from "../geometry/grid.ts";
import { indexAlong, volumeShare } from "../geometry/sites.ts";
import { lackingHeat } from "../scheme/gas/background.ts";
import { heightPotential } from "../scheme/gas/initial.ts";
import { GasField } from "../scheme/gas/records.ts";
import type { LatticeGas } from "../scheme/gas/units.ts";
import { type Evaluator, evaluateAll } from "../symbolic/evaluation.ts";
import { samples } from "../symbolic/expression.ts";
import { remember } from "../symbolic/transform.ts";
import type { FieldSource } from "./fields.ts";
import { type Leg, readField } from "./observation.ts";

export const GAS_FIELDS = ["velocity", "pressure", "density", "temperature", "heatFlux"] as const;

/** A gas's fields at one time, in the user's units. Each is worked out when it is first asked for. */
export class GasSnapshot {
  private readonly known = new Map<string, Float64Array>();
  private readonly grid: Grid;

  constructor(
    private readonly leg: Leg,
    private readonly units: LatticeGas,
    private readonly evaluator: Evaluator,
  ) {
    this.grid = units.grid;
  }

  velocity(axis: number): Float64Array {
    const { speedUnit, cellSpeed, survey } = this.units;
    const unit = survey.varies[axis] ? cellSpeed : speedUnit;
    return this.once(`velocity ${axis}`, () => this.read(GasField.velocity(axis)).map((value) => unit * value));
  }

  temperature(): Float64Array {
    return this.once("temperature", () => this.warmth().map((value) => this.units.reference + value));
  }

  /** Where sound is slowed, the lattice's density is partly an artefact, so it is taken from the gas law. */
  density(): Float64Array {
    const { isSlowed, survey } = this.units;
    return this.once("density", () => {
      if (!isSlowed) return this.read(GasField.excess).map((excess) => survey.mean.density * (1 + excess));
      const coolness = this.temperature().map((value) => 1 / value);
      const scale = survey.mean.density / this.mean(coolness);
      return coolness.map((value) => scale * value);
    });
  }

  pressure(): Float64Array {
    const { isSlowed, pressureUnit, resting, gas, model, survey, reference } = this.units;
    return this.once("pressure", () => {
      const excess = this.read(GasField.overpressure);
      if (!isSlowed) return excess.map((value) => pressureUnit * (resting + value));
      const level = gas.gasConstant * this.density()[0] * this.temperature()[0];
      const weight = model === "decoupled" ? survey.mean.density : level / (gas.gasConstant * reference);
      const [depth] = evaluateAll(this.evaluator, [heightPotential(this.grid, gas)], centresOf(this.grid));
      const mean = this.mean(excess);
      // A gas that only shears has no pressure of its own.
      const unit = survey.isParallel ? 0 : pressureUnit * this.leakFactor();
      return excess.map((value, cell) => level + (unit * (value - mean) + weight * depth[cell]));
    });
  }

  /** Fourier's law, by differences of second order. */
  heatFlux(axis: number): Float64Array {
    const { grid } = this;
    const count = grid.cells[axis];
    const stride = grid.cells.slice(0, axis).reduce((product, cells) => product * cells, 1);
    return this.once(`heatFlux ${axis}`, () => {
      const warmth = this.warmth();
      return this.conductivity().map((conductivity, cell) => {
        const index = indexAlong(grid, axis, cell);
        const at = (step: number): number => warmth[cell + (((index + step + count) % count) - index) * stride];
        const side = grid.periodic[axis] ? 0 : Number(index === 0) - Number(index === count - 1);
        const fall = side === 0 ? at(-1) - at(1) : side * (3 * at(0) - 4 * at(side) + at(2 * side));
        return (conductivity * fall) / (2 * grid.spacing[axis]);
      });
    });
  }

  /** What the lattice's amounts must be multiplied by: the walls of the published `decoupled` leak. */
  leakFactor(): number {
    const { grid, model } = this.units;
    return grid.hasFaceNodes && model === "decoupled" ? 1 / (1 + this.mean(this.read(GasField.excess))) : 1;
  }

  conductivity(): Float64Array {
    const law = (): Float64Array[] =>
      evaluateAll(this.evaluator, [conductivityAt(this.units.gas, samples(this.temperature()))], {
        count: this.grid.cellCount,
      });
    return this.once("conductivity", () => law()[0]);
  }

  /** Over the box, or over some cells. */
  mean(values: Float64Array, cells?: Int32Array): number {
    const { grid, evaluator } = this;
    const shares =
      grid.hasFaceNodes && this.once("shares", () => evaluateAll(evaluator, [volumeShare(grid)], centresOf(grid))[0]);
    let [sum, volume] = [0, 0];
    for (let site = 0; site < values.length; site++) {
      const share = shares ? shares[cells?.[site] ?? site] : 1;
      sum += share * values[site];
      volume += share;
    }
    return sum / volume;
  }

  /** The temperature less the reference, which keeps the digits of small differences. */
  private warmth(): Float64Array {
    return this.once("warmth", () => {
      const heat = this.read(GasField.heat);
      const lacking = lackingHeat(this.units, this.mean(heat)) as number;
      return heat.map((value) => this.units.heatUnit * (value + lacking));
    });
  }

  private read(name: string): Float64Array {
    return readField(this.leg, name, new Float64Array(this.grid.cellCount));
  }

  private once(name: string, compute: () => Float64Array): Float64Array {
    return remember(this.known, name, compute);
  }
}

export function gasFields(leg: Leg, units: LatticeGas, evaluator: Evaluator): [string, FieldSource][] {
  const { grid } = units;
  let latest = { steps: -1, snapshot: new GasSnapshot(leg, units, evaluator) };
  const now = (): GasSnapshot => {
    if (latest.steps !== leg.engine.steps)
      latest = { steps: leg.engine.steps, snapshot: new GasSnapshot(leg, units, evaluator) };
    return latest.snapshot;
  };
  return GAS_FIELDS.map((name) => [
    name,
    {
      grid,
      shape: name === "velocity" || name === "heatFlux" ? [grid.dimensions] : [],
      all: (component, into) => into.set(now()[name](component)),
      at: (component, cells) => cells.map((cell) => now()[name](component)[cell]),
    },
  ]);
}
