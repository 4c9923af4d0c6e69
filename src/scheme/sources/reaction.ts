import { add, apart, mul, select, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, repeat, TIME } from "../../symbolic/expression.ts";
import { mentions } from "../../symbolic/transform.ts";
import type { SourceTerms } from "../collision/collision.ts";
import { dependsOnState } from "../equation.ts";
import type { Mixture } from "../mixture.ts";
import { halfStep } from "./rosenbrock.ts";

// Sources follow Gruszczynski et al. (2023): the populations sum to the storage half a step before the collision. The
// source acts for half a step to give the field, and for another half to give the sum after the collision. The first
// collision has only the second half, which is the paper's shifted start.

export interface ReactionRule {
  /** `explicit` also serves the rules that add the source's change in time to it; see forcing.ts. */
  method: "adaptive" | "trapezoid" | "explicit" | "substeps";
  /** The greatest rate times step that the adaptive method leaves to the trapezoid rule. */
  resolvedRate: number;
  dt: number;
  /** 1 if the populations lack the source's first half; 0 in the first collision, and in that after a host's change. */
  lags: Expr;
}

export interface Reaction {
  /** The scalars' variables at the time of the collision. */
  values: Expr[];
  terms: SourceTerms[];
}

/** Whether the caller uses the leads and values, the totals, or both. The rest is not computed. */
export type Needs = { leads: boolean; totals: boolean };

export function react(mixture: Mixture, sums: Expr[], rule: ReactionRule, needs: Needs): Reaction {
  const { transports } = mixture;
  const lag = mul(0.5, rule.lags);
  const sources = transports.map(({ source }) => source);
  const sourcesAt = (stored: Expr[]): Expr[] => sources.map(mixture.withValues(mixture.valuesOf(stored)));
  const trapezoid = (rates: Expr[]): SourceTerms[] =>
    rates.map((rate) => ({ lead: mul(lag, rate), total: mul(add(lag, 0.5), rate) }));

  if (rule.method === "explicit") {
    return { values: mixture.valuesOf(sums), terms: sourcesAt(sums).map((total) => ({ lead: 0, total })) };
  }
  const isCoupled = mentions(
    sources,
    transports.filter(({ source }) => source !== 0).map(({ variable }) => variable),
  );
  if (isCoupled && rule.method === "trapezoid") {
    const residuals = transports.map(({ storage, source }, k) => sub(sub(storage, mul(lag, source)), sums[k]));
    const values = mixture.solve(transports, residuals, mixture.valuesOf(sums));
    return { values, terms: trapezoid(sources.map(mixture.withValues(values))) };
  }
  const isDirect =
    !isCoupled &&
    !(dependsOnState(...sources) && dependsOnState(...transports.map(({ storageSlope }) => storageSlope)));
  const terms = isDirect ? trapezoid(sourcesAt(sums)) : adaptiveTerms(mixture, sums, sourcesAt, rule, needs);
  return { values: mixture.valuesOf(sums.map((sum, k) => add(sum, terms[k].lead))), terms };
}

/**
 * Two fixed-point sweeps solve the trapezoid rule to below its own error. Their difference is rate^3/4 of the storage,
 * which tells the sites where the reaction is too fast; those take implicit sub-steps.
 */
function adaptiveTerms(
  mixture: Mixture,
  sums: Expr[],
  sourcesAt: (stored: Expr[]) => Expr[],
  rule: ReactionRule,
  needs: Needs,
): SourceTerms[] {
  const sweep = (rates: Expr[]): Expr[] => sourcesAt(sums.map((sum, k) => add(sum, mul(0.5, rates[k]))));
  const first = sourcesAt(sums);
  const second = sweep(first);
  const third = sweep(second);
  const reacting = mixture.transports.filter(({ source }) => source !== 0).map(({ array }) => array);
  const tolerance = (rule.resolvedRate * rule.resolvedRate * rule.resolvedRate) / 4;
  const misses = reacting.map((k) =>
    apart(third[k], second[k], add(mul(tolerance, sums[k]), tolerance * mixture.floors[k])),
  );
  const tooFast = rule.method === "substeps" ? 1 : add(...misses);

  const pack = (leads: Expr[], totals: Expr[]): Expr[] =>
    [...(needs.leads ? [leads] : []), ...(needs.totals ? [totals] : [])].flatMap((changes) =>
      reacting.map((k) => changes[k]),
    );
  const careful = (): Expr[] => {
    const leads = halfStep(mixture, sums, sub(TIME, rule.dt / 2), rule.dt, mul(rule.lags, tooFast));
    const rest = halfStep(
      mixture,
      sums.map((sum, k) => add(sum, leads[k])),
      TIME,
      rule.dt,
      tooFast,
    );
    return pack(
      leads,
      leads.map((lead, k) => select(tooFast, add(lead, rest[k]), mul(0.5, first[k]))),
    );
  };
  const usual = pack(
    third.map((rate) => mul(0.5, rate)),
    third,
  );
  const packed =
    tooFast === 1
      ? careful()
      : repeat([add(tooFast, sub(1, rule.lags)), ...usual], ([pending]) => ({
          active: pending,
          next: [0, ...careful()],
        })).slice(1);

  return sums.map((_, k) => {
    const at = reacting.indexOf(k);
    if (at < 0) return { lead: 0, total: 0 };
    return {
      lead: needs.leads ? packed[at] : 0,
      total: needs.totals ? packed[packed.length - reacting.length + at] : 0,
    };
  });
}
