import fc from "fast-check";
import { expect, test } from "vitest";
import { createEvaluator } from "../../src/engine/evaluator.ts";
import { apply } from "../../src/symbolic/arithmetic.ts";
import { derivative } from "../../src/symbolic/derivative.ts";
import { evaluateConstant } from "../../src/symbolic/evaluation.ts";
import { variable } from "../../src/symbolic/expression.ts";
import { substituting } from "../../src/symbolic/transform.ts";
import { solve } from "../support.ts";

/** Random formulas that are finite everywhere, each as text and as a function. */
const { formula } = fc.letrec((tie) => {
  const of = (count, text, value) =>
    fc.tuple(...Array(count).fill(tie("formula"))).map((parts) => ({
      text: `(${text(...parts.map((part) => part.text))})`,
      value: (at) => value(...parts.map((part) => part.value(at))),
    }));
  return {
    formula: fc.oneof(
      { maxDepth: 5, depthSize: "large" },
      fc.constantFrom("x", "y", "z", "t", "a", "a").map((name) => ({ text: name, value: (at) => at[name] })),
      fc.integer({ min: 0, max: 8 }).map((n) => ({ text: String(n / 4), value: () => n / 4 })),
      of(
        1,
        (p) => `-${p}`,
        (p) => -p,
      ),
      of(1, (p) => `sin(${p})`, Math.sin),
      of(
        1,
        (p) => `sqrt(abs(${p}) + 1)`,
        (p) => Math.sqrt(Math.abs(p) + 1),
      ),
      of(
        1,
        (p) => `-tanh(${p})^3`,
        (p) => -(Math.tanh(p) ** 3),
      ),
      of(
        2,
        (p, q) => `${p} + ${q}`,
        (p, q) => p + q,
      ),
      of(
        2,
        (p, q) => `${p} - ${q}`,
        (p, q) => p - q,
      ),
      of(
        2,
        (p, q) => `${p} * ${q}`,
        (p, q) => p * q,
      ),
      of(
        2,
        (p, q) => `${p} / (1 + ${q}^2)`,
        (p, q) => p / (1 + q * q),
      ),
      of(
        2,
        (p, q) => `min(${p}, ${q}) - max(${p}, 0.5)`,
        (p, q) => Math.min(p, q) - Math.max(p, 0.5),
      ),
      fc.tuple(tie("formula"), tie("formula")).map(([p, q]) => ({
        text: `(a >= 0.4321 && !(y > 0.61) || floor(8 * x) == 2 ? ${p.text} : ${q.text})`,
        value: (at) => ((at.a >= 0.4321 && !(at.y > 0.61)) || Math.floor(8 * at.x) === 2 ? p : q).value(at),
      })),
    ),
  };
});

test.each([
  ["f64", 1e-11],
  ["f32", 2e-4],
])("a source has its formula's value in %s, wherever its parts are computed", (precision, tolerance) =>
  fc.assert(
    fc.asyncProperty(formula, async ({ text, value }) => {
      const cells = [19, 3, 2];
      const a = Float64Array.from({ length: 114 }, (_, cell) => ((cell * 37) % 64) / 64);
      const definition = {
        domain: { size: [1, 1, 1], cells },
        scheme: { source: "explicit" },
        scalars: { a: { initial: a }, c: { source: text } },
        time: { end: 0.5, step: 0.25 },
      };
      const { c } = (await solve(definition, { precision })).fields;
      for (const [cell, obtained] of c.entries()) {
        const at = {
          x: ((cell % 19) + 0.5) / 19,
          y: ((Math.floor(cell / 19) % 3) + 0.5) / 3,
          z: (Math.floor(cell / 57) + 0.5) / 2,
          a: a[cell],
        };
        const expected = (value({ ...at, t: 0 }) + value({ ...at, t: 0.25 })) / 4;
        expect(Math.abs(obtained - expected), text).toBeLessThan(tolerance * (1 + Math.abs(expected)));
      }
    }),
    { seed: 7, numRuns: 60 },
  ),
);

const UNARY = "neg abs sqrt sin cos tan asin acos atan sinh cosh tanh exp log erf erfc erfcx".split(" ");
const BINARY = "add sub mul div min max pow hypot atan2".split(" ");

test.each([...UNARY, ...BINARY])("the derivative of %s matches a central difference", async (operator) => {
  const evaluator = await createEvaluator();
  const c = variable("c");
  const expr = apply(
    operator,
    ...[apply("mul", c, c), apply("sub", 1.3, c)].slice(0, UNARY.includes(operator) ? 1 : 2),
  );
  const at = (target, value) => evaluateConstant(evaluator, substituting([c], [value])(target));
  for (const value of [0.3, 0.9])
    expect(at(derivative(expr, c), value)).toBeCloseTo((at(expr, value + 1e-6) - at(expr, value - 1e-6)) / 2e-6, 7);
});
