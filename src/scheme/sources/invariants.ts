import { abs, add, mul, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { Identities } from "../../symbolic/identity.ts";
import { dot, factorize, matrix } from "../../symbolic/matrix.ts";
import { remember } from "../../symbolic/transform.ts";
import type { Mixture } from "../mixture.ts";

/** A product is not multiplied out into more terms than this. */
const MOST_TERMS = 64;
/** An invariant's weights are moved to a fraction with at most this denominator, if that is as good. */
const LARGEST_DENOMINATOR = 24;
const ROUND_OFF = 1e-13;

interface Term {
  coefficient: number;
  factors: string[];
}

/** An expression as a sum of constants times products of factors. */
function expand(expr: Expr, identities: Identities): Term[] {
  const scaled = (terms: Term[], by: number): Term[] =>
    terms.map((term) => ({ ...term, coefficient: by * term.coefficient }));
  if (typeof expr === "number") return expr === 0 ? [] : [{ coefficient: expr, factors: [] }];
  const whole = [{ coefficient: 1, factors: [String(identities.of(expr))] }];
  if (expr.kind !== "operation" || !["neg", "add", "sub", "mul", "div"].includes(expr.operator)) return whole;
  const [left, right] = [expand(expr.args[0], identities), expr.args[1]];
  if (expr.operator === "neg") return scaled(left, -1);
  if (expr.operator === "div") {
    if (typeof right === "number") return scaled(left, 1 / right);
    return left.map((term) => ({ ...term, factors: [...term.factors, `/${identities.of(right)}`] }));
  }
  const others = expand(right, identities);
  if (expr.operator !== "mul") return [...left, ...scaled(others, expr.operator === "sub" ? -1 : 1)];
  if (left.length * others.length > MOST_TERMS) return whole;
  return left.flatMap((a) =>
    others.map((b) => ({ coefficient: a.coefficient * b.coefficient, factors: [...a.factors, ...b.factors] })),
  );
}

/** For each distinct product in the sources, its coefficient in each of them; the largest of those has size 1. */
function stoichiometry(sources: readonly Expr[]): number[][] {
  const identities = new Identities();
  const reactions = new Map<string, number[]>();
  for (const [index, source] of sources.entries()) {
    for (const { coefficient, factors } of expand(source, identities)) {
      remember(reactions, String(factors.sort()), () => sources.map(() => 0))[index] += coefficient;
    }
  }
  return [...reactions.values()].map((column) => {
    const size = Math.max(...column.map(Math.abs)) || 1;
    return column.map((coefficient) => coefficient / size);
  });
}

/** A basis of the weights for which the weighted sum of the sources vanishes identically. */
export function linearInvariants(sources: readonly Expr[]): number[][] {
  const reactions = stoichiometry(sources);
  const rows = reactions.map((row) => [...row]);
  const pivots = new Map<number, number[]>();
  for (;;) {
    const sizes = rows.map((row) => Math.max(...row.map(Math.abs)));
    const largest = sizes.reduce((most, size) => Math.max(most, size), 0);
    if (largest < ROUND_OFF) break;
    const [row] = rows.splice(sizes.indexOf(largest), 1);
    const column = row.findIndex((entry) => Math.abs(entry) === largest);
    const pivot = row.map((entry) => entry / row[column]);
    for (const other of [...rows, ...pivots.values()]) {
      const factor = other[column];
      for (const [index, entry] of pivot.entries()) other[index] -= factor * entry;
    }
    pivots.set(column, pivot);
  }
  const holds = (weights: number[]): boolean =>
    reactions.every((row) => Math.abs(row.reduce((sum, entry, index) => sum + entry * weights[index], 0)) < ROUND_OFF);
  return sources
    .map((_, free) => free)
    .filter((free) => sources[free] !== 0 && !pivots.has(free))
    .map((free) => sources.map((_, index) => (index === free ? 1 : -(pivots.get(index)?.[free] ?? 0))))
    .map((weights) => [weights.map(nearestFraction), weights].find(holds))
    .filter((weights) => weights !== undefined);
}

/** Rates far apart leave few digits in the weights, while real ones are mostly small whole numbers. */
function nearestFraction(value: number): number {
  for (let denominator = 1; denominator <= LARGEST_DENOMINATOR; denominator++) {
    const fraction = Math.round(value * denominator) / denominator;
    if (Math.abs(fraction - value) < 1e-4) return fraction;
  }
  return value;
}

/**
 * Removes from a change of the storage what it does to the linear invariants. That is round-off times the fastest rate,
 * so it matters only in stiff networks. Each scalar takes a share in proportion to its size.
 */
export function keepingInvariants({ transports, floors }: Mixture, start: Expr[], changes: Expr[]): Expr[] {
  const invariants = linearInvariants(transports.map(({ equation }) => equation.source)).map((weights) =>
    weights.map((weight, k) => weight * transports[k].settings.reference),
  );
  if (invariants.length === 0) return changes;
  const sizes = start.map((stored, k) => add(abs(stored), abs(changes[k]), floors[k]));
  const directions = invariants.map((weights) => weights.map((weight, k) => mul(weight, sizes[k])));
  // The raised diagonal keeps two invariants that share their one large scalar apart.
  const overlap = matrix(invariants.length, (row, column) =>
    mul(row === column ? 1 + 1e-6 : 1, dot(invariants[row], directions[column])),
  );
  const amounts = factorize(overlap)(invariants.map((weights) => dot(weights, changes)));
  return changes.map((change, k) =>
    sub(
      change,
      dot(
        directions.map((direction) => direction[k]),
        amounts,
      ),
    ),
  );
}
