import type { Problem } from "../../case/problem.ts";
import { axesOf, cellAt, type Grid, indicesOf, isOpen, wrap } from "../../geometry/grid.ts";
import { add, min, mul, select, sub } from "../../symbolic/arithmetic.ts";
import { isUniform, samples, Varies, variesWith } from "../../symbolic/expression.ts";
import type { Equation } from "../equation.ts";
import { latentStorage, type Phases } from "../melting.ts";
import type { Inspect } from "./admissibility.ts";
import { placesOn } from "./boundary-places.ts";
import type { Range } from "./survey.ts";

/**
 * A steady state that the boundaries fix does not depend on the storage, but the way there is as slow as the material
 * that stores most. So each cell gets the least storage, except in pockets that keep the amount that they start with.
 */
export function withSteadyStorage(
  equations: Equation[],
  ranges: Range[],
  problem: Problem,
  inspect: Inspect,
): Equation[] {
  if (!problem.time.steady || equations.some((equation) => holdingBoundaries(equation).length === 0)) return equations;
  return equations.map((equation, index) => {
    const { holding, phases, diffusivity, scalar } = equation;
    if (phases) return withLittleLatentHeat(equation, phases, ranges[index]);
    if (isUniform(holding) || variesWith(holding) & (Varies.time | Varies.state)) return equation;
    if (!(inspect(min(...diffusivity.map((row, axis) => row[axis]))).low.value > 0)) return equation;
    const { grid } = problem;
    const least = inspect(holding).low.value;
    const reached =
      grid.solid &&
      reachedFrom(
        holdingBoundaries(equation).map((name) => placesOn(name, problem).cells),
        grid,
      );
    const hasPockets = reached?.some((flag, cell) => !flag && !grid.solid?.[cell]);
    const kept = reached && hasPockets ? select(samples(reached), least, holding) : least;
    return {
      ...equation,
      holding: kept,
      storageSlope: kept,
      storage: mul(kept, scalar.variable),
      withheld: mul(sub(holding, kept), scalar.variable),
    };
  });
}

/** A front then moves about as fast as heat diffuses. */
function withLittleLatentHeat(equation: Equation, phases: Phases, { low, high }: Range): Equation {
  if (!(high > low)) return equation;
  const { holding, scalar } = equation;
  const kept = { ...phases, latentHeat: min(phases.latentHeat, mul(holding, high - low)) };
  const latent = latentStorage(kept, holding, scalar.variable);
  const withheld = mul(sub(phases.latentHeat, kept.latentHeat), phases.fraction);
  return { ...equation, phases: kept, latent, storage: add(mul(holding, scalar.variable), latent), withheld };
}

function holdingBoundaries({ boundaries }: Equation): string[] {
  return [...boundaries]
    .filter(([, condition]) => condition.kind === "value" || (condition.kind === "robin" && condition.rate !== 0))
    .map(([name]) => name);
}

/** 1 in the open cells that are joined to some of the given ones. */
function reachedFrom(starts: Int32Array[], grid: Grid): Uint8Array {
  const reached = new Uint8Array(grid.cellCount);
  const waiting = starts.flatMap((cells) => [...cells]);
  for (const cell of waiting) reached[cell] = 1;
  for (let cell = waiting.pop(); cell !== undefined; cell = waiting.pop()) {
    const indices = indicesOf(grid.cells, cell);
    for (const axis of axesOf(grid)) {
      for (const sign of [1, -1]) {
        const next = wrap(grid, indices.with(axis, indices[axis] + sign));
        if (!isOpen(grid, next) || reached[cellAt(grid, next)]) continue;
        reached[cellAt(grid, next)] = 1;
        waiting.push(cellAt(grid, next));
      }
    }
  }
  return reached;
}
