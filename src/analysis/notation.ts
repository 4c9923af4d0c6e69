import { AXIS_NAMES } from "../geometry/grid.ts";
import { formatNumber } from "../io/snapshot.ts";
import { degreeOf } from "./series.ts";
import type { EquivalentEquation, Term } from "./types.ts";

type Bare = Pick<EquivalentEquation, "field" | "storage" | "terms">;

interface Notation {
  number(text: string): string;
  derivative(field: string, by: string): string;
  /** Characters in a line, and what stands between two lines. */
  width: number;
  newline: string;
}

const DIGITS = 5;

/** Each order starts a new line, and the products of derivatives follow the single ones. */
function written({ field, storage, terms }: Bare, notation: Notation): string {
  const scaled = (size: number, rest: string): string => {
    const text = formatNumber(size, DIGITS);
    return text === "1" ? rest : `${notation.number(text)} ${rest}`;
  };
  const groupOf = ({ factors }: Term): string => `${factors.length} ${degreeOf(factors.flatMap((f) => f.derivative))}`;
  const lines = [scaled(storage, notation.derivative(field, "t"))];
  for (const [at, term] of terms.entries()) {
    const factors = term.factors.map((factor) =>
      notation.derivative(
        factor.field,
        factor.derivative.map((power, axis) => AXIS_NAMES[axis].repeat(power)).join(""),
      ),
    );
    const text = `${term.coefficient < 0 ? "-" : "+"} ${scaled(Math.abs(term.coefficient), factors.join(" "))}`;
    const last = lines.length - 1;
    const fits = lines[last].length + text.length < notation.width;
    if (fits && (at === 0 || groupOf(term) === groupOf(terms[at - 1]))) lines[last] += ` ${text}`;
    else lines.push(text);
  }
  return `${lines.join(notation.newline)} = 0`;
}

/** No scalar can have these names. */
const LETTERS = new Map(Object.entries({ "velocity.": "u", "momentum.": "m", pressure: "p", "stress.mean": "P" }));

function symbolOf(field: string): { letter?: string; component: string } {
  const [, name, component] = /^(.*\.)([xyz])$/.exec(field) ?? [field, field, ""];
  return { letter: LETTERS.get(name), component };
}

/** Such as `c_t + 0.1 c_x - 0.01 c_xx = 0`. */
export function equationText(equation: Bare): string {
  return written(equation, {
    number: (text) => text,
    derivative: (field, by) => {
      const { letter = field, component } = symbolOf(field);
      return `${letter}${component}_${by}`;
    },
    width: 110,
    newline: "\n  ",
  });
}

/** An `align*` environment, which needs amsmath. */
export function equationLatex(equation: Bare): string {
  const body = written(equation, {
    number: (text) => `${text.replace(/e(.*)/, " \\cdot 10^{$1}")} \\,`,
    derivative: (field, by) => {
      const { letter = field.length > 1 ? `\\mathit{${field.replaceAll("_", "\\_")}}` : field, component } =
        symbolOf(field);
      return `\\partial_{${by}} ${letter}${component && `_${component}`}`;
    },
    width: 180,
    newline: " \\\\\n& ",
  });
  return `\\begin{align*}\n& ${body}\n\\end{align*}`;
}
