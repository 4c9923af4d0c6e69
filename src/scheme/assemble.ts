import type { Problem } from "../case/problem.ts";
import { abs, add, neg, over, sub } from "../symbolic/arithmetic.ts";
import { type Expr, read, type Slot, Varies, variesWith } from "../symbolic/expression.ts";
import { isDiagonal } from "../symbolic/matrix.ts";
import { mentions, type Rewrite, substituting } from "../symbolic/transform.ts";
import { definiteness } from "./admissibility.ts";
import { collisionEffects } from "./collision.ts";
import { demandsOf } from "./demands.ts";
import { boundaryTerms, dependsOnState } from "./equation.ts";
import { faceSweeps } from "./faces.ts";
import { latticeGradient, wrapValues } from "./gradients.ts";
import { type Lattice, REST_ONLY } from "./lattices.ts";
import type { Mixture } from "./mixture.ts";
import { type ReactionRule, react } from "./reaction.ts";
import { fieldRoutine, RecordName } from "./records.ts";
import type { Effect, Routine, Schedule } from "./schedule.ts";
import { arrived, departed, sumOf } from "./slots.ts";
import { startRoutine } from "./start.ts";
import type { Transport } from "./transport.ts";

/** The state from which a schedule starts. */
export interface Start {
  time: number;
  values: Expr[];
}

/** Puts a problem's routines together. */
export class Assembler {
  private readonly arrays: Lattice[];
  private readonly sums: Expr[];
  /** For each scalar whose gradient is named, the array that holds its values. */
  private readonly copies: Map<Transport, number>;

  constructor(
    private readonly problem: Problem,
    private readonly mixture: Mixture,
    private readonly rule: ReactionRule,
    /** Replaces each scalar by its variable plus its offset. */
    private readonly shift: Rewrite,
  ) {
    const { transports } = mixture;
    this.arrays = transports.map(({ settings }) => settings.lattice);
    this.sums = transports.map(sumOf);
    const terms = transports.flatMap((transport) => [
      ...coefficientsOf(transport),
      transport.source,
      ...boundaryTerms(transport),
    ]);
    const differentiated = transports.filter(({ equation }) => mentions(terms, equation.scalar.gradient));
    this.copies = new Map(differentiated.map((transport) => [transport, this.addField()]));
  }

  schedule(start: Start): Schedule {
    const { grid, time } = this.problem;
    const { transports, precision } = this.mixture;
    const initial = transports.map(({ settings }, k) => sub(start.values[k], settings.offset));
    const copied = [...this.copies].map(([{ array }, copy]) => ({ array: copy, value: initial[array] }));
    const routines = {
      step: this.stepRoutine(),
      start: [
        [wrapValues(grid, [...this.copies.values()])],
        ...startRoutine(this.mixture, grid, this.gradientsAt(0), time.steady),
      ],
      ...this.observingRoutines(),
    };
    const preloads = [...initial.map((value, array) => ({ array, value })), ...copied];
    return { grid, precision, dt: this.rule.dt, startTime: start.time, arrays: this.arrays, preloads, routines };
  }

  private addField(): number {
    return this.arrays.push(REST_ONLY) - 1;
  }

  private gradientsAt(node: Slot["node"]): Rewrite {
    const { grid } = this.problem;
    return substituting(
      [...this.copies.keys()].flatMap(({ equation }) => equation.scalar.gradient),
      [...this.copies.values()].flatMap((array) =>
        latticeGradient(grid, array, node).map((slope, axis) => over(slope, grid.spacing[axis])),
      ),
    );
  }

  private stepRoutine(): Routine {
    const { mixture, rule } = this;
    const { grid } = this.problem;
    const leads = mixture.transports.some(
      (transport) => !transport.isPlain || dependsOnState(...coefficientsOf(transport)),
    );
    const reaction = react(mixture, this.sums, rule, { leads, totals: true });
    const withGradients = this.gradientsAt(0);
    const withValues = mixture.withValues(reaction.values);
    const now: Rewrite = (expr) => withGradients(withValues(expr));
    const bulk = mixture.transports.flatMap((transport, k): Effect[] => {
      const terms = reaction.terms[k];
      const watched = departed(transport, grid, Math.min(1, transport.weights.length - 1));
      return [
        ...collisionEffects(transport, terms, now, grid),
        ...(terms.total === 0
          ? []
          : [{ kind: "sum", record: RecordName.source(transport.name), value: now(terms.total) } as const]),
        { kind: "watch", slot: watched },
      ];
    });
    const context = {
      grid,
      dt: rule.dt,
      mixture,
      gradientsAt: (nodes: Int32Array): Rewrite => this.gradientsAt(nodes),
    };
    return [
      [{ effects: bulk }],
      mixture.transports.flatMap((transport) => faceSweeps(transport, context)),
      ...this.copyStages(),
    ];
  }

  /**
   * Stores the next step's values of the scalars whose gradients are named. They lack that step's first half of the
   * source, which may itself need the gradients; like the step, the difference falls with the square of the spacing.
   */
  private copyStages(): Routine {
    const { grid } = this.problem;
    const sums = this.mixture.transports.map(({ array, weights }) =>
      add(...weights.map((_, direction) => read({ ...arrived(array, direction), next: true }))),
    );
    const values = this.mixture.valuesOf(sums);
    const effects = [...this.copies].map(
      ([{ array }, copy]): Effect => ({ kind: "store", slot: arrived(copy), value: values[array] }),
    );
    return [[{ effects }], [wrapValues(grid, [...this.copies.values()])]];
  }

  private observingRoutines(): Record<string, Routine> {
    const { mixture } = this;
    const { transports } = mixture;
    const reaction = react(mixture, this.sums, this.rule, { leads: true, totals: false });
    const withGradients = this.gradientsAt(0);
    const values = reaction.values.map(withGradients);
    const withValues = mixture.withValues(values);
    const forAll = (effectsOf: (transport: Transport, value: Expr) => Effect[]): Routine => [
      [{ effects: transports.flatMap((transport, k) => effectsOf(transport, values[k])) }],
    ];

    const observe = forAll(({ name, array }, value) => {
      const lead = withGradients(reaction.terms[array].lead);
      const stored = add(this.sums[array], lead);
      return [
        { kind: "minimum", record: RecordName.minimum(name), value },
        { kind: "maximum", record: RecordName.maximum(name), value },
        { kind: "sum", record: RecordName.stored(name), value: stored },
        { kind: "sum", record: RecordName.magnitude(name), value: abs(stored) },
        { kind: "sum", record: RecordName.lead(name), value: lead },
      ];
    });
    const monitor = forAll((transport) =>
      this.changingDemands(transport).map(([demand, value]) => ({
        kind: "maximum",
        record: RecordName.demand(transport.name, demand),
        value: withGradients(withValues(this.shift(value))),
      })),
    );
    const compare = forAll(({ name }, value) => {
      if (!this.problem.time.steady) return [];
      const slot = arrived(this.addField());
      return [
        { kind: "maximum", record: RecordName.change(name), value: abs(sub(value, read(slot))) },
        { kind: "store", slot, value },
      ];
    });
    const fields = transports.map(({ name }, k) => [
      fieldRoutine(name),
      [[{ effects: [{ kind: "output", value: values[k] }] }]],
    ]);
    return { observe, monitor, compare, ...Object.fromEntries(fields) };
  }

  /** The demands that the survey could only estimate, and how far a tensor that follows the scalars is from definite. */
  private changingDemands({ equation }: Transport): [string, Expr][] {
    const all = this.mixture.transports.map((transport) => transport.equation);
    const indefiniteness = isDiagonal(equation.diffusivity) ? 0 : neg(definiteness(equation.diffusivity));
    return Object.entries({ ...demandsOf(equation, all, this.problem.grid), indefiniteness }).filter(
      ([, value]) => (variesWith(value) & (Varies.state | Varies.time)) !== 0,
    );
  }
}

/** What the collision reads, besides the scalar's own value and its source. */
function coefficientsOf({ storageSlope, carrier, diffusivity, flux, isPlain }: Transport): Expr[] {
  return [storageSlope, ...carrier, ...diffusivity.flat(), ...(isPlain ? [] : flux)];
}
