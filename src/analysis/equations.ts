import { linearTerms, productTerms } from "./elimination.ts";
import type { Situation } from "./fields.ts";
import { equationLatex, equationText } from "./notation.ts";
import { degreeOf } from "./series.ts";
import type { EquivalentEquation, FieldAnalysis, Term } from "./types.ts";

/** In lattice units, beside 1 or the largest term of its order, a coefficient this small is round-off. */
const ROUND_OFF = 2e-13;

/** A term in lattice units, with the fields by number. */
interface LatticeTerm {
  rate: number;
  factors: [field: number, derivative: number[]][];
}

const orderOf = ({ factors }: LatticeTerm): number => degreeOf(factors.flatMap(([, derivative]) => derivative));

export function equationsOf(
  { model, fields, evolving, state }: Situation,
  spacing: readonly number[],
  dt: number,
  nonlinear: boolean,
): EquivalentEquation[] {
  const singles = linearTerms(model);
  // A factor without a derivative is only the change of a single term's coefficient with the state.
  const products = (nonlinear ? productTerms(model) : []).filter(
    ({ first, second }) => degreeOf(first) > 0 && degreeOf(second) > 0,
  );
  return fields.slice(0, evolving).map(({ name, unit }, row) => {
    const all = [
      ...singles.flatMap(({ derivative, rates }) =>
        rates[row].map((rate, field): LatticeTerm => ({ rate, factors: [[field, derivative]] })),
      ),
      ...products.flatMap(({ first, second, rates }) =>
        rates[row].flatMap((rate, pair): LatticeTerm[] => {
          const [a, b] = [Math.floor(pair / fields.length), pair % fields.length];
          // Each product comes twice, once in either order, unless it is a square.
          const order = b - a || first.map((power, axis) => power - second[axis]).find(Boolean) || 0;
          const factors: LatticeTerm["factors"] = [
            [a, first],
            [b, second],
          ];
          return order < 0 ? [] : [{ rate: order === 0 ? rate / 2 : rate, factors }];
        }),
      ),
    ];
    const sizes: number[] = [];
    for (const term of all) sizes[orderOf(term)] = Math.max(sizes[orderOf(term)] ?? 1, Math.abs(term.rate));
    const storage = state.storageSlope;
    const terms = all
      .filter((term) => Math.abs(term.rate) > ROUND_OFF * sizes[orderOf(term)])
      .sort((a, b) => a.factors.length - b.factors.length || orderOf(a) - orderOf(b))
      .map(({ rate, factors }): Term => {
        const scales = factors.map(([field, derivative]) =>
          derivative.reduce((scale, power, axis) => scale * spacing[axis] ** power, 1 / fields[field].unit),
        );
        return {
          coefficient: scales.reduce((product, scale) => product * scale, (-rate * storage * unit) / dt),
          factors: factors.map(([field, derivative]) => ({ field: fields[field].name, derivative })),
        };
      });
    const equation = { field: name, storage, terms };
    return { ...equation, text: equationText(equation), latex: equationLatex(equation) };
  });
}

type NamedTerms = Pick<FieldAnalysis, "diffusivity" | "numericalDiffusion" | "dispersion" | "hyperdiffusion">;

/** Of a scalar, or of the shear waves of a flow: along each axis, those in the next component of the velocity. */
export function namedTerms(
  equations: EquivalentEquation[],
  given: number[][],
  spacing: readonly number[],
  dt: number,
): NamedTerms {
  const axes = given.map((_, axis) => axis);
  const isFlow = equations.length > 1;
  const coefficient = (...along: number[]): number => {
    const { field, terms } = equations[isFlow ? 1 + ((along[0] + 1) % axes.length) : 0];
    const wanted = String(axes.map((axis) => along.filter((other) => other === axis).length));
    const isWanted = ({ factors: [first, second] }: Term): boolean =>
      !second && first.field === field && String(first.derivative) === wanted;
    return terms.find(isWanted)?.coefficient ?? 0;
  };
  const numericalDiffusion = given.map((row, a) =>
    row.map((entry, b) => {
      const excess = (a === b ? -coefficient(a, a) : isFlow ? 0 : -coefficient(a, b) / 2) - entry;
      const unit = (equations[0].storage * spacing[a] * spacing[b]) / dt;
      return Math.abs(excess) > ROUND_OFF * (unit + Math.abs(entry)) ? excess : 0;
    }),
  );
  return {
    diffusivity: given.map((row, a) => row.map((entry, b) => entry + numericalDiffusion[a][b])),
    numericalDiffusion,
    dispersion: axes.map((axis) => coefficient(axis, axis, axis)),
    hyperdiffusion: axes.map((axis) => coefficient(axis, axis, axis, axis)),
  };
}
