import { volumeShare } from "../geometry/sites.ts";
import { abs, add, mul, neg, sub } from "../symbolic/arithmetic.ts";
import { type Expr, read, Varies, variesWith } from "../symbolic/expression.ts";
import { isDiagonal } from "../symbolic/matrix.ts";
import type { Assembly } from "./assembly.ts";
import { fieldRoutine, RecordName, storedField, variableField } from "./records.ts";
import type { Effect, Routine } from "./schedule.ts";
import { arrived } from "./slots.ts";
import { definiteness } from "./survey/admissibility.ts";
import { demandsOf } from "./survey/demands.ts";
import type { Transport } from "./transport.ts";

/** The routines that look at the state and leave the populations as they are. */
export function observingRoutines(assembly: Assembly): Record<string, Routine> {
  const { transports, sums, shift, problem } = assembly;
  const { terms, now, medium } = assembly.cellState({ leads: true, totals: false });
  const others = medium?.observers();
  const forAll = (
    routine: "observe" | "monitor" | "compare",
    effectsOf: (transport: Transport, value: Expr) => Effect[],
  ): Routine => [
    [
      {
        effects: [
          ...transports.flatMap((transport) => effectsOf(transport, now(transport.variable))),
          ...(others?.[routine] ?? []),
        ],
      },
    ],
  ];

  const storedOf = ({ array }: Transport): Expr => add(sums[array], now(terms[array].lead));

  const observe = forAll("observe", (transport, value) => {
    const { name, array, equation } = transport;
    const { partition } = equation.scalar;
    const extremes = (field: string, expr: Expr): Effect[] => [
      { kind: "minimum", record: RecordName.minimum(field), value: expr },
      { kind: "maximum", record: RecordName.maximum(field), value: expr },
    ];
    const [lead, stored] = [now(terms[array].lead), storedOf(transport)].map((amount) =>
      mul(volumeShare(problem.grid), amount),
    );
    return [
      ...extremes(name, mul(partition, value)),
      ...(partition === 1 ? [] : extremes(variableField(transport), value)),
      { kind: "sum", record: RecordName.stored(name), value: stored },
      { kind: "sum", record: RecordName.magnitude(name), value: abs(stored) },
      { kind: "sum", record: RecordName.lead(name), value: lead },
    ];
  });
  const monitor = forAll("monitor", (transport) =>
    changingDemands(transport, assembly).map(([demand, value]) => ({
      kind: "maximum",
      record: RecordName.demand(transport.name, demand),
      value: now(shift(value)),
    })),
  );
  const compare = forAll("compare", ({ name }, value) => {
    if (!problem.time.steady) return [];
    const slot = arrived(assembly.addField());
    return [
      { kind: "maximum", record: RecordName.change(name), value: abs(sub(value, read(slot))) },
      { kind: "store", slot, value },
    ];
  });
  const outputs = transports.flatMap((transport): [string, Expr][] => {
    const { name, variable, equation } = transport;
    const { partition, melting } = equation.scalar;
    const melted: [string, Expr][] = melting
      ? [
          [melting.fraction.name, now(melting.fraction)],
          [storedField(transport), storedOf(transport)],
        ]
      : [];
    return [[variableField(transport), now(variable)], [name, mul(partition, now(variable))], ...melted];
  });
  const fields = [...outputs, ...(others?.outputs ?? [])].map(([name, value]) => [
    fieldRoutine(name),
    [[{ effects: [{ kind: "output", value }] }]],
  ]);
  return { observe, monitor, compare, ...Object.fromEntries(fields) };
}

/** The demands that the survey could only estimate, and how far a changing tensor is from definite. */
function changingDemands({ equation }: Transport, { transports, grid }: Assembly): [string, Expr][] {
  const all = transports.map((transport) => transport.equation);
  // Near the edge of definiteness this is about minus the least eigenvalue, in the units of the conductance.
  const size = mul(
    2 / Math.min(...grid.spacing.map((length) => length * length)),
    add(...equation.diffusivity.flat().map(abs)),
  );
  const indefiniteness = isDiagonal(equation.diffusivity) ? 0 : neg(mul(size, definiteness(equation.diffusivity)));
  return Object.entries({ ...demandsOf(equation, all, grid), indefiniteness }).filter(
    ([, value]) => (variesWith(value) & (Varies.state | Varies.time)) !== 0,
  );
}
