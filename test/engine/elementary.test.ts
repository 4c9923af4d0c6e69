import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Addressing, BLOCK_BYTES, Opcode } from "../../assembly/opcodes.ts";
import { encodeProgram } from "../../src/engine/instructions.ts";
import { allocateMemory, instantiateKernels } from "../../src/engine/kernels.ts";
import { sharedOperand } from "../../src/engine/operand.ts";
import { erf, erfc, erfcx } from "./error-function.ts";

const [RUN, CODE, A, B, OUT] = [0, 64, 1 << 16, 2 << 16, 3 << 16];
const memory = allocateMemory(4 << 16, false);
const kernels = await instantiateKernels(memory, false);

/** C's pow, which differs from JavaScript's at a base of 1 or -1. */
const pow = (x, y) => (x === 1 || (x === -1 && Math.abs(y) === Infinity) ? 1 : x ** y);
const REFERENCES = { erf, erfc, erfcx, pow };
const reference = (name) => REFERENCES[name] ?? Math[name];

/** Largest error in units of the last place. The reference's own rounding is allowed for separately. */
const UNARY = {
  sin: 3,
  cos: 3,
  tan: 4,
  asin: 3,
  acos: 3,
  atan: 2,
  sinh: 2,
  cosh: 2,
  tanh: 2,
  exp: 1,
  log: 1,
  erf: 2,
  erfc: 5,
  erfcx: 4,
};
const BINARY = { pow: 1, hypot: 2, atan2: 2 };
const ULPS = { ...UNARY, ...BINARY };

const PRECISIONS = [
  {
    precision: "f32",
    Row: Float32Array,
    sweep: kernels.sweepF32,
    digits: 24,
    least: 2 ** -149,
    most: 2 ** 128 - 2 ** 104,
    referenceUlps: 0,
  },
  {
    precision: "f64",
    Row: Float64Array,
    sweep: kernels.sweepF64,
    digits: 53,
    least: Number.MIN_VALUE,
    most: Number.MAX_VALUE,
    referenceUlps: 1,
  },
];

const sample = (arbitrary, numRuns) => fc.sample(fc.noBias(arbitrary), { seed: 7, numRuns });
const uniform = (limit) => fc.integer({ min: -(2 ** 53 - 1), max: 2 ** 53 - 1 }).map((n) => (n / 2 ** 53) * limit);

describe.each(PRECISIONS)("$precision", ({ precision, Row, sweep, digits, least, most, referenceUlps }) => {
  const round = precision === "f32" ? Math.fround : (x) => x;
  const anyNumber = precision === "f32" ? fc.float() : fc.double();
  const scales = fc.oneof(anyNumber, ...[1, 3, 10, 30, 110, 750, 1e4, 1e9].map(uniform));
  const specials = [0, least, 0.5, 1, 2, 2.5, 3, 2 ** digits - 1, most / 1.5, most, Infinity, NaN].flatMap((x) => [
    x,
    -x,
  ]);

  /** Runs one instruction. An argument is an array, or a number for a constant. */
  function evaluate(name, a, b = 0, out = OUT) {
    const count = a.length ?? b.length;
    const operand = (address, values) => {
      if (typeof values === "number") {
        new Row(memory.buffer, address, BLOCK_BYTES / Row.BYTES_PER_ELEMENT).fill(values);
        return sharedOperand(address);
      }
      new Row(memory.buffer, address).set(values);
      return sharedOperand(address, Addressing.site);
    };
    const instruction = {
      opcode: Opcode[name],
      out: sharedOperand(out, Addressing.site),
      args: [operand(A, a), operand(B, b)],
    };
    encodeProgram(
      { instructions: [instruction], rowCount: 0 },
      { base: 0, scratch: 0, rowBytes: 0, parity: 0 },
      memory.buffer,
      CODE,
    );
    new Uint32Array(memory.buffer, RUN).set([0, count, 0, 0]);
    sweep(CODE, RUN, 0, 1);
    return [...new Row(memory.buffer, out, count)];
  }

  function ulpsApart(obtained, expected) {
    if (Object.is(obtained, round(expected))) return 0;
    if (obtained === 0 && expected === 0) return Infinity;
    const exponent = Math.floor(Math.log2(Math.abs(expected)));
    return Math.abs(obtained - expected) / Math.max(least, 2 ** (exponent + 1 - digits));
  }

  function expectAccurate(name, points) {
    const rounded = points.map((point) => [point].flat().map(round));
    const results = evaluate(
      name,
      rounded.map(([x]) => x),
      rounded.map(([, y = 0]) => y),
    );
    const misses = rounded
      .map((args, index) => ({ args, obtained: results[index], expected: reference(name)(...args) }))
      .filter(({ obtained, expected }) => !(ulpsApart(obtained, expected) <= ULPS[name] + referenceUlps));
    expect(misses.slice(0, 5)).toEqual([]);
  }

  test.each(Object.keys(UNARY))("%s is accurate over its whole range", (name) => {
    expectAccurate(name, [...specials, ...sample(scales, name.startsWith("erf") ? 600 : 6000)]);
  });

  test.each(Object.keys(BINARY))("%s is accurate over its whole range", (name) => {
    expectAccurate(
      name,
      specials.flatMap((x) => specials.map((y) => [x, y])),
    );
    expectAccurate(name, sample(fc.tuple(scales, scales), 4000));
    expectAccurate(
      name,
      sample(fc.tuple(scales, uniform(3)), 2000).map(([x, ratio]) => [x, x * ratio]),
    );
  });

  test("pow stays accurate where the exponent magnifies the logarithm's error", () => {
    const powers = sample(fc.tuple(uniform(0.5), uniform(1)), 500).map(([excess, share]) => {
      const base = round(1 + excess);
      const exponent = Math.round(share * Math.min(1000, Math.log(most / 1e8) / Math.abs(Math.log(base))));
      return [base, Math.abs(exponent)];
    });
    const results = evaluate(
      "pow",
      powers.map(([x]) => x),
      powers.map(([, y]) => y),
    );
    for (const [index, [base, exponent]] of powers.entries()) {
      const exact = BigInt(base * 2 ** 53) ** BigInt(exponent);
      const dropped = Math.max(0, exact.toString(2).length - 90);
      const scale = dropped - 53 * exponent;
      const expected = Number(exact >> BigInt(dropped)) * 2 ** (scale >> 1) * 2 ** (scale - (scale >> 1));
      expect(ulpsApart(results[index], expected)).toBeLessThanOrEqual(1);
    }
  });

  test.each(["sin", "cos", "tan"])("%s keeps its relative accuracy beside multiples of pi/2", (name) => {
    const multiples = [...Array(5000).keys(), ...sample(fc.integer({ min: 0, max: 1e9 }), 2000)];
    expectAccurate(name, [...multiples.map((k) => (k * Math.PI) / 2), 6381956970095103 * 2 ** 797]);
  });

  test("plain cases are exact", () => {
    for (const name of ["exp", "cos", "cosh", "erfc", "erfcx"]) expect(evaluate(name, [0, -0])).toEqual([1, 1]);
    for (const name of ["sin", "tan", "asin", "atan", "sinh", "tanh", "erf"])
      expect(evaluate(name, [0, -0])).toEqual([0, -0]);
    for (const name of ["log", "acos"]) expect(evaluate(name, [1])).toEqual([0]);
    expect(evaluate("tanh", [50, -50])).toEqual([1, -1]);
    expect(evaluate("hypot", [3, 5, 0], [4, -12, -7])).toEqual([5, 13, 7]);
    expect(evaluate("atan2", [0, 1, 1], [-1, 0, 1])).toEqual([Math.PI, Math.PI / 2, Math.PI / 4].map(round));
  });

  test("a power that the precision can hold is exact", () => {
    const numbers = sample(scales, 2000).map(round);
    expect(evaluate("pow", numbers, 1)).toEqual(numbers);
    const roots = [...Array(2000).keys()];
    expect(
      evaluate(
        "pow",
        roots.map((root) => root * root),
        0.5,
      ),
    ).toEqual(roots);
    for (let base = -100; base <= 100; base++) {
      const powers = [1];
      while (powers.length < 60 && Math.abs(powers.at(-1) * base) < 2 ** digits) powers.push(powers.at(-1) * base);
      expect(evaluate("pow", base, [...powers.keys()])).toEqual(powers);
    }
  });

  test.each(Object.keys(ULPS))("%s gives a lane the same bits among any neighbours, and in place", (name) => {
    const lanes = fc.array(fc.tuple(scales, fc.oneof(scales, fc.constantFrom(...specials))), {
      minLength: 1,
      maxLength: 40,
      size: "max",
    });
    fc.assert(
      fc.property(lanes, fc.boolean(), (pairs, swap) => {
        const [a, b] = (swap ? [1, 0] : [0, 1]).map((side) => pairs.map((pair) => pair[side]));
        const alone = a.map((x, index) => evaluate(name, x, Array(4).fill(b[index]))[0]);
        for (const out of [OUT, A, B]) expect(evaluate(name, a, b, out)).toEqual(alone);
      }),
      { seed: 8, numRuns: 30 },
    );
  });
});
