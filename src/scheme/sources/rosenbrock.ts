import {
  abs,
  add,
  atMost,
  clamp,
  div,
  isNumber,
  less,
  max,
  min,
  mul,
  pow,
  select,
  sub,
} from "../../symbolic/arithmetic.ts";
import { derivative, jacobian } from "../../symbolic/derivative.ts";
import { type Expr, repeat, TIME } from "../../symbolic/expression.ts";
import { factorize, type Matrix, matrix } from "../../symbolic/matrix.ts";
import { substituting } from "../../symbolic/transform.ts";
import type { Mixture } from "../mixture.ts";
import { keepingInvariants } from "./invariants.ts";

const RELATIVE_TOLERANCE = { f32: 1e-4, f64: 1e-6 };
const MOST_SUBSTEPS = 5000;
/** An L-stable method damps fast growth as it does fast decay, so a sub-step may span only this many e-folds of it. */
const GROWTH_PER_SUBSTEP = 0.5;

/** The change of each scalar's storage per step, and its derivatives by the storage and by the time in steps. */
interface Linearisation {
  rates: Expr[];
  slopes: Matrix;
  drift: Expr[];
}

function sourcesAt(mixture: Mixture, stored: Expr[], time: Expr): (expr: Expr) => Expr {
  const atTime = substituting([TIME], [time]);
  const withValues = mixture.withValues(mixture.valuesOf(stored));
  return (expr) => withValues(atTime(expr));
}

function linearise(mixture: Mixture, stored: Expr[], time: Expr, dt: number): Linearisation {
  const { transports } = mixture;
  const variables = transports.map(({ variable }) => variable);
  const here = sourcesAt(mixture, stored, time);
  const storageSlopes = jacobian(
    transports.map(({ storage }) => storage),
    variables,
  );
  const perStorage = factorize(matrix(transports.length, (row, column) => here(storageSlopes[column][row])));
  return {
    rates: transports.map(({ source }) => here(source)),
    slopes: jacobian(
      transports.map(({ source }) => source),
      variables,
    ).map((row) => perStorage(row.map(here))),
    drift: transports.map(({ source }) => mul(dt, here(derivative(source, TIME)))),
  };
}

/** One step of RODAS3 (Sandu et al. 1997), which is third order and L-stable: the change, and its error estimate. */
function rodas(
  mixture: Mixture,
  stored: Expr[],
  time: Expr,
  span: Expr,
  dt: number,
  { rates, slopes, drift }: Linearisation,
): [Expr[], Expr[]] {
  const each = (term: (k: number) => Expr): Expr[] => stored.map((_, k) => term(k));
  const pace = div(1, span);
  const solve = factorize(
    matrix(stored.length, (row, column) => sub(row === column ? mul(2, pace) : 0, slopes[row][column])),
  );
  const ratesAfter = (change: Expr[]): Expr[] =>
    mixture.transports
      .map(({ source }) => source)
      .map(
        sourcesAt(
          mixture,
          each((k) => add(stored[k], change[k])),
          add(time, mul(dt, span)),
        ),
      );

  const first = solve(each((k) => add(rates[k], mul(mul(0.5, span), drift[k]))));
  const second = solve(each((k) => add(rates[k], mul(mul(4, pace), first[k]), mul(mul(1.5, span), drift[k]))));
  const gap = each((k) => sub(first[k], second[k]));
  const rough = each((k) => mul(2, first[k]));
  const roughRates = ratesAfter(rough);
  const third = solve(each((k) => add(roughRates[k], mul(pace, gap[k]))));
  const embedded = each((k) => add(rough[k], third[k]));
  const embeddedRates = ratesAfter(embedded);
  const fourth = solve(each((k) => add(embeddedRates[k], mul(pace, sub(gap[k], mul(8 / 3, third[k]))))));
  return [each((k) => add(embedded[k], fourth[k])), fourth];
}

/**
 * The change of every scalar's storage under the sources alone, over half a step from `startTime`, by sub-steps whose
 * length follows the error. It is zero where `wanted` is, and NaN where the reaction blows up.
 */
export function halfStep(mixture: Mixture, start: Expr[], startTime: Expr, dt: number, wanted: Expr): Expr[] {
  const { transports, floors, precision } = mixture;
  const tolerance = RELATIVE_TOLERANCE[precision];
  const reacting = transports.filter(({ source }) => source !== 0).map(({ array }) => array);
  const spread = (changes: Expr[]): Expr[] => start.map((_, k) => changes[reacting.indexOf(k)] ?? 0);

  const [left, , , ...changes] = repeat(
    [select(wanted, 0.5, 0), 0.5, 0, ...reacting.map(() => 0)],
    ([remaining, trial, count, ...sofar]) => {
      const stored = spread(sofar).map((change, k) => add(start[k], change));
      const time = add(startTime, mul(dt, sub(0.5, remaining)));
      const linear = linearise(mixture, stored, time, dt);
      const growth = max(0, ...reacting.map((k) => select(linear.rates[k], linear.slopes[k][k], 0)));
      const span = min(trial, remaining, div(GROWTH_PER_SUBSTEP, growth));
      const [change, error] = rodas(mixture, stored, time, span, dt, linear);
      const miss = max(
        ...reacting.map((k) =>
          div(abs(error[k]), mul(tolerance, add(max(abs(stored[k]), abs(add(stored[k], change[k]))), 100 * floors[k]))),
        ),
      );
      const accepted = atMost(miss, 1);
      return {
        active: mul(less(0, remaining), less(count, MOST_SUBSTEPS)),
        next: [
          select(accepted, sub(remaining, span), remaining),
          mul(span, select(isNumber(miss), clamp(mul(0.9, pow(miss, -1 / 3)), 0.1, 6), 0.1)),
          // A state that is already not finite will never be accepted.
          select(less(abs(add(...linear.rates)), Infinity), add(count, 1), MOST_SUBSTEPS),
          ...reacting.map((k, at) => select(accepted, add(sofar[at], change[k]), sofar[at])),
        ],
      };
    },
  );
  return keepingInvariants(mixture, start, spread(changes)).map((change) =>
    change === 0 ? 0 : select(less(0, left), Number.NaN, change),
  );
}
