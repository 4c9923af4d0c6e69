import type { Problem } from "../../case/problem.ts";
import { axesOf, cellAt, type Grid, indicesOf, isOpen, wrap } from "../../geometry/grid.ts";
import { min, mul, select, sub } from "../../symbolic/arithmetic.ts";
import { isUniform, samples, Varies, variesWith } from "../../symbolic/expression.ts";
import type { Equation } from "../equation.ts";
import type { Inspect } from "./admissibility.ts";
import { placesOn } from "./boundary-places.ts";

/**
 * A steady state that the boundaries fix does not depend on the storage, but the way there is as slow as the material
 * that stores most. So each cell gets the least storage, except in pockets that keep the amount that they start with.
 */
export function withSteadyStorage(equations: Equation[], problem: Problem, inspect: Inspect): Equation[] {
  if (!problem.time.steady || equations.some((equation) => holdingBoundaries(equation).length === 0)) return equations;
  return equations.map((equation) => {
    const { holding, phases, diffusivity, scalar } = equation;
    if (phases || isUniform(holding) || variesWith(holding) & (Varies.time | Varies.state)) return equation;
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
      withheld: sub(holding, kept),
    };
  });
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
