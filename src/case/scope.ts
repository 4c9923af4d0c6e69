import { CaseError } from "../errors.ts";
import { apply, max, min, mul, not, select } from "../symbolic/arithmetic.ts";
import { type Evaluator, evaluateConstant } from "../symbolic/evaluation.ts";
import {
  COORDINATES,
  type Expr,
  type Operator,
  TIME,
  type Variable,
  Varies,
  variable,
  variesWith,
} from "../symbolic/expression.ts";
import { parseExpression } from "./parse-expression.ts";
import { suggest } from "./suggest.ts";
import type { BinaryOperator, Syntax } from "./syntax.ts";
import type { Keys } from "./validate.ts";

const ONE_ARGUMENT = "sin cos tan asin acos atan sinh cosh tanh exp log sqrt abs floor erf erfc erfcx".split(" ");
const TWO_OR_MORE = ["min", "max", "hypot"];
const GRADIENTS = ["ddx", "ddy", "ddz"];
const FUNCTIONS = [...ONE_ARGUMENT, "atan2", ...TWO_OR_MORE, ...GRADIENTS];
/** What people write for one of ours. */
const USUAL_MEANINGS: Record<string, string> = {
  ln: "log(...)",
  log10: "log(...) / log(10)",
  pow: "a^b",
  e: "exp(1)",
  time: "t",
};
const IDENTIFIER = /^[\p{ID_Start}_]\p{ID_Continue}*$/u;
const LONGEST_NAME = 100;
/** Parameters that use parameters nest no deeper than this. */
const DEEPEST_DEFINITION = 50;

const truth = (value: Expr): Expr => apply("ne", value, 0);

const BINARY: Record<BinaryOperator, (left: Expr, right: Expr) => Expr> = {
  "+": (a, b) => apply("add", a, b),
  "-": (a, b) => apply("sub", a, b),
  "*": (a, b) => mul(a, b),
  "/": (a, b) => apply("div", a, b),
  "^": (a, b) => apply("pow", a, b),
  "<": (a, b) => apply("lt", a, b),
  "<=": (a, b) => apply("le", a, b),
  ">": (a, b) => apply("lt", b, a),
  ">=": (a, b) => apply("le", b, a),
  "==": (a, b) => apply("eq", a, b),
  "!=": (a, b) => apply("ne", a, b),
  "&&": (a, b) => select(a, truth(b), 0),
  "||": (a, b) => select(a, 1, truth(b)),
};

export function gradientVariable(scalar: string, axis: number): Variable {
  return variable(`${GRADIENTS[axis]}(${scalar})`);
}

/** The names that expressions can use. A definition is evaluated when first used, so their order does not matter. */
export class Scope {
  private readonly values = new Map<string, Expr>([
    ["pi", Math.PI],
    ["t", TIME],
  ]);
  private readonly definitions = new Map<string, () => Expr>();
  private readonly underWay: string[] = [];
  /** The names that expressions have read so far. */
  readonly used = new Set<string>();

  constructor(
    private readonly dimensions: number,
    private readonly evaluator: Evaluator,
  ) {
    for (const coordinate of COORDINATES.slice(0, dimensions)) this.values.set(coordinate.name, coordinate);
  }

  define(name: string, keys: Keys, value: () => Expr): void {
    if (!IDENTIFIER.test(name) || name.length > LONGEST_NAME) {
      throw new CaseError(
        keys,
        "this is not a usable name",
        "Use letters, digits and underscores, starting with a letter",
      );
    }
    if (this.values.has(name) || this.definitions.has(name) || COORDINATES.some((axis) => axis.name === name)) {
      throw new CaseError(
        keys,
        `the name "${name}" is taken`,
        "Choose another: x, y, z, t and pi are built in, and no two things may share a name",
      );
    }
    this.definitions.set(name, value);
  }

  /** Evaluates every definition, so that faults in unused ones show too. */
  checkDefinitions(): void {
    for (const name of this.definitions.keys()) this.lookUp(name, []);
  }

  expression(input: number | string, keys: Keys): Expr {
    return typeof input === "number" ? input : this.bind(parseExpression(input, keys), keys);
  }

  constant(input: number | string, keys: Keys): number {
    const value = this.expression(input, keys);
    if (typeof value !== "number") {
      throw new CaseError(keys, "this must be a constant", "Use only numbers and constant parameters");
    }
    if (!Number.isFinite(value)) throw new CaseError(keys, `this is ${value}`, "Give a finite value");
    return value;
  }

  private lookUp(name: string, keys: Keys): Expr {
    const known = this.values.get(name);
    if (known !== undefined) return known;
    const definition = this.definitions.get(name);
    if (!definition) {
      const remedy = COORDINATES.some((axis) => axis.name === name)
        ? `Remove it, or add that axis: the domain has ${this.dimensions}`
        : this.remedyFor(name, [...new Set([...this.definitions.keys(), ...this.values.keys()])], "names");
      throw new CaseError(keys, `unknown name "${name}"`, remedy);
    }
    if (this.underWay.includes(name)) {
      const circle = [...this.underWay.slice(this.underWay.indexOf(name)), name].join(" -> ");
      throw new CaseError(keys, `"${name}" is defined by itself (${circle})`, "Give one of these a value of its own");
    }
    if (this.underWay.length >= DEEPEST_DEFINITION) {
      throw new CaseError(keys, `definitions nest more than ${DEEPEST_DEFINITION} deep`, "List them before their use");
    }
    this.underWay.push(name);
    const value = definition();
    this.underWay.pop();
    this.values.set(name, value);
    return value;
  }

  private remedyFor(name: string, known: string[], plural: string): string {
    return Object.hasOwn(USUAL_MEANINGS, name) ? `Write ${USUAL_MEANINGS[name]}` : suggest(name, known, plural);
  }

  private bind(syntax: Syntax, keys: Keys): Expr {
    const expr = this.translate(syntax, keys);
    return variesWith(expr) === 0 ? evaluateConstant(this.evaluator, expr) : expr;
  }

  private translate(syntax: Syntax, keys: Keys): Expr {
    const bind = (inner: Syntax): Expr => this.bind(inner, keys);
    switch (syntax.kind) {
      case "number":
        return syntax.value;
      case "name":
        this.used.add(syntax.name);
        return this.lookUp(syntax.name, keys);
      case "unary":
        return syntax.operator === "-" ? apply("neg", bind(syntax.operand)) : not(bind(syntax.operand));
      case "binary":
        return BINARY[syntax.operator](bind(syntax.left), bind(syntax.right));
      case "conditional":
        return select(bind(syntax.test), bind(syntax.whenTrue), bind(syntax.whenFalse));
      case "call":
        if (!FUNCTIONS.includes(syntax.name)) {
          throw new CaseError(
            keys,
            `unknown function "${syntax.name}"`,
            this.remedyFor(syntax.name, FUNCTIONS, "functions"),
          );
        }
        return this.call(syntax.name, syntax.args.map(bind), keys);
    }
  }

  private call(name: string, args: Expr[], keys: Keys): Expr {
    const variadic = TWO_OR_MORE.includes(name);
    const needed = variadic || name === "atan2" ? 2 : 1;
    if (variadic ? args.length < needed : args.length !== needed) {
      throw new CaseError(
        keys,
        `${name} is given ${args.length} arguments`,
        `Give it ${needed}${variadic ? " or more" : ""}`,
      );
    }
    if (name === "min" || name === "max") return (name === "min" ? min : max)(...args);
    if (name === "hypot") return args.reduce((length, component) => apply("hypot", length, component));
    if (!GRADIENTS.includes(name)) return apply(name as Operator, ...args);

    const [field] = args;
    const axis = GRADIENTS.indexOf(name);
    if (
      typeof field === "number" ||
      field.kind !== "variable" ||
      field.varies !== Varies.state ||
      !IDENTIFIER.test(field.name)
    ) {
      throw new CaseError(keys, `${name} takes the name of a scalar`, `Write, for example, ${name}(c)`);
    }
    return axis < this.dimensions ? gradientVariable(field.name, axis) : 0;
  }
}
