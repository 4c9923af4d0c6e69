import { apply } from "../symbolic/arithmetic.ts";
import { type Expr, type Steps, TIME } from "../symbolic/expression.ts";

/** A dial may leave the values that were surveyed by this share of them. The run's own checks cover that much. */
const TRUSTED_SHARE = 0.2;

export type Setting = [name: string, value: number];

/**
 * A number that a host can change in a running engine. To the scheme it is a function of time, so nothing that depends
 * on it is folded or stored, and the run keeps checking what it demands.
 */
export class Dial {
  readonly table: Steps;
  readonly expr: Expr;

  constructor(value: number) {
    this.table = { kind: "steps", varies: 0, knots: Float64Array.of(0), levels: Float64Array.of(value) };
    this.expr = apply("lookup", TIME, this.table);
  }

  get value(): number {
    return this.table.levels[0];
  }

  set value(value: number) {
    this.table.levels[0] = value;
  }
}

/** Returns the settings that undo it. */
export function turnDials(dials: Map<string, Dial>, settings: Setting[]): Setting[] {
  return settings.map(([name, value]) => {
    const dial = dials.get(name) as Dial;
    const before = dial.value;
    dial.value = value;
    return [name, before];
  });
}

/** Whether a survey from `low` to `high` speaks for this value too. It never does for another sign. */
export function isNear(value: number, [low, high]: number[]): boolean {
  const slack = TRUSTED_SHARE * Math.max(-low, high);
  const sign = Math.sign(value);
  return value >= low - slack && value <= high + slack && sign >= Math.sign(low) && sign <= Math.sign(high);
}
