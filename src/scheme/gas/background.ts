import { cellsInBox } from "../../geometry/sites.ts";
import { add, mul, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, type Slot, type Variable, variable } from "../../symbolic/expression.ts";
import { substituting } from "../../symbolic/transform.ts";
import type { Effect, Routine, Sweep } from "../schedule.ts";
import { arrived } from "../slots.ts";
import type { Background } from "./halfway-walls.ts";
import { store } from "./links.ts";
import { pressureWork } from "./standard.ts";
import { isPublished } from "./traits.ts";
import type { LatticeGas, State } from "./units.ts";

// Heat that enters a closed box raises the pressure everywhere, and that warms all of the gas: the mean temperature follows
// cv, though conduction follows cp. Slowed sound cannot do that, so the rise is found from the box's mean energy.

const BACKGROUND: Variable = variable("#background");
/** How many values a site of the mean's tree adds up. */
const BRANCHES = 32;

export const hasBackground = ({ isSlowed, survey, gas }: LatticeGas): boolean =>
  isSlowed && survey.isSealed && !isPublished(gas);

/** Under `decoupled`, the heat that the stored one lacks when that has the given mean. */
export function lackingHeat(units: LatticeGas, meanHeat: Expr): Expr {
  if (!hasBackground(units) || units.model !== "decoupled") return 0;
  return mul(units.gas.heatCapacityRatio - 1, sub(meanHeat, units.heatOf(units.survey.mean.temperature)));
}

export interface MeanPressure {
  /** What stands for the rise in the kinetics. */
  term: Expr;
  /** Holds the rise in each cell, if the kinetics need it. */
  array?: number;
  effects(state: State): Effect[];
  stages: Routine;
  at(node: Slot["node"]): Background;
}

const NONE: MeanPressure = {
  term: 0,
  effects: () => [],
  stages: [],
  at: () => ({ resolve: (expr) => expr, lacking: 0 }),
};

/** Adds up a field in a fixed order, and leaves the sum at its first node. */
function sumStages(array: number, all: Int32Array): Routine {
  const stages: Routine = [];
  for (let nodes = all; nodes.length > 1; nodes = nodes.filter((_, index) => index % BRANCHES === 0)) {
    const level = nodes;
    const groups = (from: number, sites: number, size: number): Sweep => {
      const members = Array.from({ length: size }, (_, member) =>
        arrived(
          array,
          0,
          new Int32Array(sites).map((_, site) => level[from + site * BRANCHES + member]),
        ),
      );
      return { sites, effects: size > 1 ? [store(members[0], add(...members.map(read)))] : [] };
    };
    const rest = level.length % BRANCHES;
    stages.push([groups(0, (level.length - rest) / BRANCHES, BRANCHES), groups(level.length - rest, 1, rest)]);
  }
  return stages;
}

export function meanPressure(units: LatticeGas, addField: () => number): MeanPressure {
  const { grid, gas, model, survey } = units;
  const isHeld = [...gas.boundaries.values()].some(({ temperature }) => temperature !== undefined);
  // Under `decoupled` the rise only shifts the temperature, which nothing but a held wall and the outputs can see.
  if (!hasBackground(units) || (model === "decoupled" && !isHeld)) return NONE;
  const { nodes } = cellsInBox(
    grid,
    grid.cells.map(() => 0),
    grid.cells,
  );
  const sums = addField();
  const meanAt = (sites: number): Expr =>
    mul(1 / grid.cellCount, read(arrived(sums, 0, new Int32Array(sites).fill(nodes[0]))));
  if (model === "decoupled") {
    return {
      ...NONE,
      effects: ({ heat }) => [store(arrived(sums), heat)],
      stages: sumStages(sums, nodes),
      at: (node) => ({ ...NONE.at(node), lacking: lackingHeat(units, meanAt((node as Int32Array).length)) }),
    };
  }
  const field = addField();
  const { covered } = pressureWork(units);
  const gain = (1 - covered) / (1 / (gas.heatCapacityRatio - 1) + covered);
  const rise = mul(gain, sub(meanAt(nodes.length), units.heatOf(survey.mean.harmonicTemperature)));
  return {
    term: BACKGROUND,
    array: field,
    effects: ({ excess, heat }) => [store(arrived(sums), sub(mul(add(1, excess), heat), BACKGROUND))],
    stages: [...sumStages(sums, nodes), [{ sites: nodes.length, effects: [store(arrived(field, 0, nodes), rise)] }]],
    at: (node) => ({ resolve: substituting([BACKGROUND], [read(arrived(field, 0, node))]), lacking: 0 }),
  };
}
