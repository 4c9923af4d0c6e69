import { abs, add, apply, less, max, min, mul, neg, sub } from "../symbolic/arithmetic.ts";
import { derivative } from "../symbolic/derivative.ts";
import { type Evaluator, evaluateAll } from "../symbolic/evaluation.ts";
import { COORDINATES, type Expr, samples } from "../symbolic/expression.ts";
import { substituting } from "../symbolic/transform.ts";
import { centresOf, type Grid } from "./grid.ts";
import { type Coordinates, type Hits, type Shape, wrapPoints } from "./shape.ts";

/** Halvings of a link: they place the surface to 1e-9 of a cell. */
const BISECTIONS = 30;
/** At a true crossing the level function is no further from zero than this many cells; at a jump it is. */
const CROSSING_TOLERANCE = 1e-4;

/** A function that is negative where a condition holds, and passes zero on its edge; undefined for a mere number. */
export function levelOf(condition: Expr): Expr | undefined {
  if (typeof condition === "number") return condition === 0 ? Infinity : -Infinity;
  if (condition.kind !== "operation") return undefined;
  const { operator, args } = condition;
  if (operator === "lt" || operator === "le") return sub(args[0], args[1]);
  const levels = args.map(levelOf);
  if (operator === "eq" || operator === "ne") {
    // An equality of numbers, as in a chequerboard from floor, holds on whole pieces and has no gradient.
    const unequal = args[1] === 0 && levels[0] !== undefined ? levels[0] : sub(0.5, apply("ne", args[0], args[1]));
    return operator === "ne" ? unequal : neg(unequal);
  }
  if (!levels.every((level) => level !== undefined)) return undefined;
  const [first, second, third] = levels;
  if (operator === "mul" || operator === "min") return max(first, second);
  if (operator === "add" || operator === "max") return min(first, second);
  if (operator === "sub" && args[0] === 1) return neg(second);
  if (operator !== "select") return undefined;
  if (third === Infinity) return max(first, second);
  return second === -Infinity ? min(first, third) : min(max(first, second), max(neg(first), third));
}

/** The shape in which a condition on the position holds. `level` is its `levelOf`. */
export function inequalityShape(condition: Expr, level: Expr, grid: Grid, evaluator: Evaluator): Shape {
  const axes = COORDINATES.slice(0, grid.dimensions);
  const gradient = axes.map((coordinate) => derivative(level, coordinate));
  const at = (exprs: Expr[], points: Coordinates): Float64Array[] =>
    evaluateAll(evaluator, exprs.map(substituting(axes, wrapPoints(grid, points).map(samples))), {
      count: points[0].length,
    });
  const contains = (points: Coordinates): Uint8Array =>
    Uint8Array.from(at([condition], points)[0], (value) => (value ? 1 : 0));
  const mark = (cells: Uint8Array, test: Expr): Uint8Array => {
    evaluator.forEachBatch([test], centresOf(grid), ([values], first) => {
      for (let index = 0; index < values.length; index++) if (values[index]) cells[first + index] = 1;
    });
    return cells;
  };
  /** The level function changes by up to this much across half a cell. */
  const reach = add(...gradient.map((slope, axis) => mul(grid.spacing[axis] / 2, abs(slope))));
  const normals = (points: Coordinates, trusted: Expr): Coordinates =>
    normalise(
      at(
        gradient.map((slope) => mul(trusted, slope)),
        points,
      ),
    );

  const hit = (starts: Coordinates, link: readonly number[]): Hits => {
    const fractions = new Float64Array(starts[0].length).fill(0.5);
    const reached = (): Coordinates =>
      starts.map((values, axis) => values.map((value, index) => value + fractions[index] * link[axis]));
    for (let round = 0, step = 0.25; round < BISECTIONS; round++, step /= 2) {
      for (const [index, inside] of contains(reached()).entries()) fractions[index] += inside ? -step : step;
    }
    return { fractions, normals: normals(reached(), less(abs(level), mul(CROSSING_TOLERANCE, reach))) };
  };
  return {
    mask: mark(new Uint8Array(grid.cellCount), condition),
    surface: {
      gradient,
      contains,
      hit,
      normalsNear: (points) => normals(points, 1),
      markThinParts: (cells) => mark(cells, less(abs(level), reach)),
    },
  };
}

export function normalise(vectors: Coordinates): Coordinates {
  const lengths = vectors[0].map((_, index) =>
    Math.sqrt(vectors.reduce((sum, values) => sum + values[index] * values[index], 0)),
  );
  return vectors.map((values) =>
    values.map((value, index) => (lengths[index] > 0 && lengths[index] < Infinity ? value / lengths[index] : 0)),
  );
}
