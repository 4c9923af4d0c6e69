import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  MAX_EXPRESSION_DEPTH,
  MAX_EXPRESSION_LENGTH,
  MAX_EXPRESSION_NESTING,
  parseExpression,
} from "../../src/case/parse-expression.ts";
import { CaseError } from "../../src/errors.ts";

const keys = ["scalars", "a", "velocity", 1];
const parse = (text) => parseExpression(text, keys);

function bracketed(tree) {
  switch (tree.kind) {
    case "number":
      return String(tree.value);
    case "name":
      return tree.name;
    case "call":
      return `${tree.name}(${tree.args.map(bracketed).join(", ")})`;
    case "unary":
      return `(${tree.operator}${bracketed(tree.operand)})`;
    case "binary":
      return `(${bracketed(tree.left)} ${tree.operator} ${bracketed(tree.right)})`;
    default:
      return `(${bracketed(tree.test)} ? ${bracketed(tree.whenTrue)} : ${bracketed(tree.whenFalse)})`;
  }
}

const LEVELS = [["||"], ["&&"], ["<", "<=", ">", ">=", "==", "!="], ["+", "-"], ["*", "/"], [], ["^"]];
const UNARY_LEVEL = 5;

/** Prints with no more brackets than the documented precedence needs. */
function sparse(tree, lowest = -1) {
  const wrap = (level, text) => (level < lowest ? `(${text})` : text);
  switch (tree.kind) {
    case "call":
      return `${tree.name}(${tree.args.map((arg) => sparse(arg)).join(",")})`;
    case "unary":
      return wrap(UNARY_LEVEL, tree.operator + sparse(tree.operand, UNARY_LEVEL));
    case "binary": {
      const level = LEVELS.findIndex((operators) => operators.includes(tree.operator));
      const leftAssociative = tree.operator !== "^" && !LEVELS[level].includes("<");
      const left = sparse(tree.left, leftAssociative ? level : level + 1);
      return wrap(level, left + tree.operator + sparse(tree.right, tree.operator === "^" ? UNARY_LEVEL : level + 1));
    }
    case "conditional":
      return wrap(-1, `${sparse(tree.test, 0)}?${sparse(tree.whenTrue)}:${sparse(tree.whenFalse)}`);
    default:
      return bracketed(tree);
  }
}

const names = fc.constantFrom("x", "e", "k_1", "θ", "温度", "constructor");
const { tree: trees } = fc.letrec((tie) => {
  const node = (kind, fields) => fc.record({ kind: fc.constant(kind), ...fields });
  return {
    tree: fc.oneof(
      { maxDepth: 6, depthSize: "large" },
      node("number", { value: fc.double({ min: 0, noNaN: true, noDefaultInfinity: true }) }),
      node("name", { name: names }),
      node("call", { name: names, args: fc.array(tie("tree"), { maxLength: 3 }) }),
      node("unary", { operator: fc.constantFrom("-", "!"), operand: tie("tree") }),
      {
        weight: 4,
        arbitrary: node("binary", {
          operator: fc.constantFrom(...LEVELS.flat()),
          left: tie("tree"),
          right: tie("tree"),
        }),
      },
      node("conditional", { test: tie("tree"), whenTrue: tie("tree"), whenFalse: tie("tree") }),
    ),
  };
});

describe("grammar", () => {
  test.each([
    ["1 - 2 - 3 * 4 / 5", "((1 - 2) - ((3 * 4) / 5))"],
    ["-x^2", "(-(x ^ 2))"],
    ["2**3^4", "(2 ^ (3 ^ 4))"],
    ["2^-1 * 3", "((2 ^ (-1)) * 3)"],
    ["+x - +1", "(x - 1)"],
    ["a || b && !c", "(a || (b && (!c)))"],
    ["a ? 1 : b ? 2 : 3", "(a ? 1 : (b ? 2 : 3))"],
    ["(x < 1) == (y < 1)", "((x < 1) == (y < 1))"],
    [".5 + 1. + 1E+2 + 010", "(((0.5 + 1) + 100) + 10)"],
    ["max (0,1)", "max(0, 1)"],
    ["\ufeff−1e−3\u00a0×\u202fx\r\n– a·b ≤ 1", "((((-0.001) * x) - (a * b)) <= 1)"],
  ])("%s", (text, expected) => {
    expect(bracketed(parse(text))).toBe(expected);
  });

  test("columns count characters from 1", () => {
    expect(parse("𝑥 + sin(y)")).toMatchObject({ left: { column: 1 }, right: { column: 5, args: [{ column: 9 }] } });
  });

  test("a printed tree parses back to itself", () => {
    fc.assert(
      fc.property(trees, (tree) => {
        expect(parse(bracketed(tree))).toMatchObject(tree);
        expect(parse(sparse(tree))).toMatchObject(tree);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe("refusals", () => {
  test.each([
    ["", /empty/],
    [" \u00a0", /empty/],
    ["2x", /column 2.*2\*x/],
    ["2 x", /column 3.*2\*x/],
    ["2(x + 1)", /column 2.*2\*\(/],
    ["sin x", /column 5.*sin\(x\)/],
    ["x = 1", /column 3.*==/],
    ["1,5 * x", /column 2.*point/],
    ["(0,5)", /column 3.*point/],
    ["x, y", /column 2.*list/],
    ["1.2.3", /column 4.*one decimal point/],
    ["1.5d-3", /column 4.*1\.5e-3/],
    ["sin((x)", /column 4 is never closed/],
    ["x + 1)", /column 6 closes nothing/],
    ["0 < x < 1", /column 7.*&&/],
    ["a == b + 1 != c", /column 12.*&&/],
    ["1 + 1e999", /column 5 is too large/],
    ["x +", /ends after "\+" at column 3/],
    ["x * / y", /missing before "\/" at column 5/],
    ["max(1,)", /missing before "\)" at column 7/],
    ["x ? 1", /column 3 has no ":"/],
    ["x : 1", /column 3 has no "\?"/],
    ["x > 0 and y > 0", /column 7.*&&/],
    ["x²", /column 2.*x\^2/],
    ["Math.sin(x)", /column 5.*prefix/],
    ["x\u0000", /U\+0000 at column 2/],
  ])("%j", (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  test("any text parses or raises a CaseError for its key", () => {
    const pieces = fc.constantFrom(..."x1.e()(),?:!-+*^<=& ");
    fc.assert(
      fc.property(fc.oneof(fc.string({ unit: pieces }), fc.string({ unit: "binary" })), (text) => {
        try {
          parse(text);
        } catch (error) {
          expect(error).toBeInstanceOf(CaseError);
          expect(error.path).toBe("scalars.a.velocity[1]");
          expect(error.problem).toMatch(/column \d+|empty/);
          expect(error.remedy).toMatch(/^[A-Z].*[^.]$/);
        }
      }),
      { seed: 2, numRuns: 3000 },
    );
  });
});

describe("limits", () => {
  const sum = (term, count) => Array(count).fill(term).join(" + ");

  test("a long series is accepted, up to the depth limit", () => {
    expect(parse(sum("2 * sin(3 * pi * x) * exp(-9 * t)", 500)).kind).toBe("binary");
    expect(parse(sum("x", MAX_EXPRESSION_DEPTH)).kind).toBe("binary");
    expect(() => parse(sum("x", MAX_EXPRESSION_DEPTH + 1))).toThrow(/chains more than/);
  });

  test.each([
    ["(", ")"],
    ["f(", ")"],
    ["-", ""],
    ["x^", ""],
    ["x?1:", ""],
    ["x?", ":1"],
  ])("nesting of %s", (open, close) => {
    const nest = (count) => `${open.repeat(count)}x${close.repeat(count)}`;
    expect(() => parse(nest(MAX_EXPRESSION_NESTING))).not.toThrow();
    expect(() => parse(nest(4000))).toThrow(/nests more than/);
  });

  test("length", () => {
    expect(parse("1".padEnd(MAX_EXPRESSION_LENGTH))).toEqual({ kind: "number", value: 1 });
    expect(() => parse("1".padEnd(MAX_EXPRESSION_LENGTH + 1))).toThrow(/limit is 20000/);
  });
});
