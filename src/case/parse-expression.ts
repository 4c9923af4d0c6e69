import { CaseError } from "../errors.ts";
import type { BinaryOperator, Syntax } from "./syntax.ts";

export const MAX_EXPRESSION_LENGTH = 20_000;
/** Brackets, signs, powers and conditionals inside one another. Bounds the parser's own recursion. */
export const MAX_EXPRESSION_NESTING = 128;
/** Levels of the tree, where each term of a flat sum adds one. Bounds the recursion of later passes. */
export const MAX_EXPRESSION_DEPTH = 640;

type Keys = readonly (string | number)[];

interface Token {
  kind: "number" | "name" | "symbol" | "end";
  text: string;
  column: number;
}

const COMPARISON = 3;
const PRECEDENCE = new Map<string, number>(
  [["||"], ["&&"], ["<", "<=", ">", ">=", "==", "!="], ["+", "-"], ["*", "/"]].flatMap((operators, index) =>
    operators.map((operator): [string, number] => [operator, index + 1]),
  ),
);

const TOKEN =
  /(?<space>[\s\u200b]+)|(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?<name>[\p{ID_Start}_]\p{ID_Continue}*)|(?<symbol>\*\*|[<>=!]=|&&|\|\||[-+*/^<>!?:(),≤≥≠])/uy;

const SPELLINGS = new Map([
  ["**", "^"],
  ["≤", "<="],
  ["≥", ">="],
  ["≠", "!="],
]);

const CHARACTER_REMEDIES: readonly [RegExp, string][] = [
  [/=/, "Compare with ==, <= or >=; an expression is only the right-hand side of an equation"],
  [/&/, "Write && for and"],
  [/\|/, "Write || for or, and abs(x) for a magnitude"],
  [/[[\]{}]/, "Group with round brackets; a vector is a list with one expression per axis"],
  [/[²³¹⁰⁴-⁹⁻]/, "Write a power with ^, as in x^2"],
  [/√/, "Write sqrt(x)"],
  [/÷/, "Write / to divide"],
  [/%/, "Write a remainder as a - b * floor(a / b), and a percentage as a fraction"],
  [/\./, "Write names without a prefix, as in sin(x), and operators without a dot"],
  [/["'`‘’“”]/, "Remove the quotation mark"],
];

const WORD_OPERATORS = new Map([
  ["and", "Write && for and"],
  ["or", "Write || for or"],
  ["if", "Write a choice as test ? a : b"],
]);

/** Parses `text`. Names, functions and their argument counts are left for the caller to resolve. */
export function parseExpression(text: string, keys: Keys): Syntax {
  if (text.length > MAX_EXPRESSION_LENGTH) {
    throw new CaseError(
      keys,
      `the expression has ${text.length} characters, and the limit is ${MAX_EXPRESSION_LENGTH}`,
      "Shorten it, or give the values as a field",
    );
  }
  const tokens = tokenize(text, keys);
  if (tokens.length === 1) throw new CaseError(keys, "the expression is empty", "Give a number or a formula");
  return new Parser(tokens, keys).parse();
}

function tokenize(original: string, keys: Keys): Token[] {
  // Typeset signs, as pasted from a paper. Each is replaced by one character, so that columns stay true.
  const text = original.replace(/[−–‐‑]/g, "-").replace(/[×·⋅∗]/g, "*");
  const tokens: Token[] = [];
  let column = 1;
  for (let index = 0; index < text.length; ) {
    TOKEN.lastIndex = index;
    const match = TOKEN.exec(text);
    if (!match) throw unknownCharacter(text.codePointAt(index) ?? 0, column, keys);
    const kind = (["number", "name", "symbol"] as const).find((group) => match.groups?.[group]);
    if (kind) tokens.push({ kind, text: SPELLINGS.get(match[0]) ?? match[0], column });
    index += match[0].length;
    column += [...match[0]].length;
  }
  tokens.push({ kind: "end", text: "", column });
  return tokens;
}

function unknownCharacter(code: number, column: number, keys: Keys): CaseError {
  const character = String.fromCodePoint(code);
  const shown = /[\p{C}\p{M}]/u.test(character)
    ? `character U+${code.toString(16).toUpperCase().padStart(4, "0")}`
    : `"${character}"`;
  const remedy = CHARACTER_REMEDIES.find(([pattern]) => pattern.test(character))?.[1];
  return new CaseError(
    keys,
    `unexpected ${shown} at column ${column}`,
    remedy ?? "Use only numbers, names, round brackets and the operators + - * / ^ < <= > >= == != && || ! ?:",
  );
}

function quote(text: string): string {
  return `"${text.length > 40 ? `${text.slice(0, 40)}...` : text}"`;
}

function locate(token: Token): string {
  return `${quote(token.text)} at column ${token.column}`;
}

class Parser {
  private index = 0;
  private nesting = 0;
  private readonly depths = new Map<Syntax, number>();

  constructor(
    private readonly tokens: readonly Token[],
    private readonly keys: Keys,
  ) {}

  parse(): Syntax {
    const tree = this.conditional();
    if (this.next.kind !== "end") this.refuseAfterValue();
    return tree;
  }

  private get next(): Token {
    return this.tokens[this.index];
  }

  private accept(symbol: string): boolean {
    const found = this.next.text === symbol;
    if (found) this.index++;
    return found;
  }

  private conditional(): Syntax {
    const test = this.binary(1);
    const question = this.next;
    if (!this.accept("?")) return test;
    const whenTrue = this.nested(() => this.conditional());
    if (this.next.kind === "end" || this.next.text === ")") {
      this.fail(`the ${locate(question)} has no ":"`, "Give both outcomes, as in x < 1 ? 2 : 0");
    }
    if (!this.accept(":")) this.refuseAfterValue();
    const whenFalse = this.nested(() => this.conditional());
    return this.branch({ kind: "conditional", test, whenTrue, whenFalse }, [test, whenTrue, whenFalse]);
  }

  private binary(lowest: number): Syntax {
    let left = this.unary();
    for (let previous = 0; ; ) {
      const token = this.next;
      const precedence = PRECEDENCE.get(token.text) ?? 0;
      if (precedence < lowest) return left;
      if (precedence === COMPARISON && previous === COMPARISON) {
        this.fail(`the ${locate(token)} chains two comparisons`, "Join them with &&, as in 0 < x && x < 1");
      }
      this.index++;
      const right = this.binary(precedence + 1);
      left = this.branch({ kind: "binary", operator: token.text as BinaryOperator, left, right }, [left, right]);
      previous = precedence;
    }
  }

  private unary(): Syntax {
    const operator = this.next.text;
    if (operator !== "-" && operator !== "+" && operator !== "!") return this.power();
    this.index++;
    const operand = this.nested(() => this.unary());
    return operator === "+" ? operand : this.branch({ kind: "unary", operator, operand }, [operand]);
  }

  private power(): Syntax {
    const left = this.value();
    if (!this.accept("^")) return left;
    const right = this.nested(() => this.unary());
    return this.branch({ kind: "binary", operator: "^", left, right }, [left, right]);
  }

  private value(): Syntax {
    const token = this.next;
    if (token.kind === "end") {
      this.fail(`the expression ends after ${locate(this.tokens[this.index - 1])}`, "Add the missing value");
    }
    this.index++;
    if (token.kind === "number") return this.number(token);
    if (token.kind === "name") return this.nameOrCall(token);
    if (token.text !== "(") {
      this.fail(`a value is missing before ${locate(token)}`, "Add a number or a name there, or remove the sign");
    }
    const inner = this.nested(() => this.conditional());
    this.close(token);
    return inner;
  }

  private number(token: Token): Syntax {
    const value = Number(token.text);
    if (!Number.isFinite(value)) this.fail(`the number ${locate(token)} is too large`, "Keep numbers below 1.7e308");
    return { kind: "number", value };
  }

  private nameOrCall({ text: name, column }: Token): Syntax {
    const opening = this.next;
    if (!this.accept("(")) return { kind: "name", name, column };
    const args: Syntax[] = [];
    if (this.next.text !== ")") {
      do args.push(this.nested(() => this.conditional()));
      while (this.accept(","));
    }
    this.close(opening);
    return this.branch({ kind: "call", name, args, column }, args);
  }

  private close(opening: Token): void {
    if (this.next.kind === "end") this.fail(`the ${locate(opening)} is never closed`, 'Add the matching ")"');
    if (!this.accept(")")) this.refuseAfterValue();
  }

  /** Explains why the next token cannot follow a complete value. */
  private refuseAfterValue(): never {
    const [before, token, after] = this.tokens.slice(this.index - 1, this.index + 2);
    if (token.text === ")") this.fail(`the ${locate(token)} closes nothing`, 'Remove it, or add the matching "("');
    if (token.text === ":") this.fail(`the ${locate(token)} has no "?"`, "Write a choice as test ? a : b");
    if (token.text === "!") this.fail(`unexpected ${locate(token)}`, "Write != for unequal, and ! before a condition");
    if (token.text === ",") {
      this.fail(
        `unexpected comma at column ${token.column}`,
        before.kind === "number" && after.kind === "number"
          ? "Write decimals with a point, as in 1.5, and no separator between thousands"
          : "Use commas only between a function's arguments; a vector is a list with one expression per axis",
      );
    }
    this.fail(`an operator is missing before ${locate(token)}`, missingOperatorRemedy(before, token));
  }

  private nested(parse: () => Syntax): Syntax {
    if (++this.nesting > MAX_EXPRESSION_NESTING) {
      this.fail(
        `the expression nests more than ${MAX_EXPRESSION_NESTING} levels deep at column ${this.next.column}`,
        "Simplify it, or give the values as a field",
      );
    }
    const tree = parse();
    this.nesting--;
    return tree;
  }

  private branch(node: Syntax, children: readonly Syntax[]): Syntax {
    const depth = 1 + children.reduce((deepest, child) => Math.max(deepest, this.depths.get(child) ?? 1), 0);
    if (depth > MAX_EXPRESSION_DEPTH) {
      this.fail(
        `the expression chains more than ${MAX_EXPRESSION_DEPTH} operations by column ${this.next.column}`,
        "Group the terms with brackets, or give the values as a field",
      );
    }
    this.depths.set(node, depth);
    return node;
  }

  private fail(problem: string, remedy: string): never {
    throw new CaseError(this.keys, problem, remedy);
  }
}

function missingOperatorRemedy(before: Token, token: Token): string {
  if (before.text === "not") return "Write ! for not";
  if (before.kind === "number" && token.kind === "number") {
    return "Write a number with one decimal point and no spaces, and a product with *";
  }
  if (before.kind === "number" && /^([eEdD]\d*|_\d+)$/.test(token.text)) {
    return "Write a number as in 1500 or 1.5e-3, and a product with *";
  }
  const product = `Write ${quote(`${before.text}*${token.text}`)} for a product`;
  if (before.kind === "number") return WORD_OPERATORS.get(token.text) ?? `${product}; numbers carry no units`;
  return WORD_OPERATORS.get(token.text) ?? `${product}; a function takes brackets, as in sin(x)`;
}
