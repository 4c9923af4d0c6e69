import type { Analysis, FieldAnalysis, StabilityReport, Suggestion } from "../analysis/types.ts";
import { formatNumber } from "../io/snapshot.ts";
import { table } from "./report.ts";

const list = (values: readonly number[]): string => values.map((value) => formatNumber(value, 5)).join(", ");

/** One value if that is all there is to it, else the diagonal, else the rows. */
function tensor(rows: number[][]): string {
  if (rows.some((row, a) => row.some((entry, b) => a !== b && entry !== 0))) return rows.map(list).join("; ");
  const diagonal = rows.map((row, axis) => formatNumber(row[axis], 5));
  return new Set(diagonal).size === 1 ? diagonal[0] : diagonal.join(", ");
}

function fieldsOf({ scalars, flow }: Analysis): [string, FieldAnalysis][] {
  return [...Object.entries(scalars), ...(flow ? [["flow", flow] as [string, FieldAnalysis]] : [])];
}

export function latexOf(analysis: Analysis): string {
  return fieldsOf(analysis)
    .flatMap(([, { equations }]) => equations.map(({ latex }) => latex))
    .join("\n\n");
}

export function describeAnalysis(analysis: Analysis, hasCase: boolean): string {
  const sections = fieldsOf(analysis).map(([name, field]) => {
    const { state, stability, suggestion } = field;
    const isFlow = field === analysis.flow;
    const [quantity, waves] = isFlow ? ["viscosity", " of shear waves"] : ["diffusivity", ""];
    const rows = [
      ["velocity", list(state.velocity)],
      ...(state.value === undefined ? [] : [["value", formatNumber(state.value, 5)]]),
      [`given ${quantity}`, tensor(state.diffusivity)],
      [`effective ${quantity}`, tensor(field.diffusivity)],
      ["numerical diffusion", tensor(field.numericalDiffusion)],
      ["dispersion", `${list(field.dispersion)} (third derivatives${waves}, by axis)`],
      ["hyperdiffusion", `${list(field.hyperdiffusion)} (fourth derivatives${waves}, by axis)`],
      [
        "error",
        `${formatNumber(field.errorRate, 3)} per unit of time, at a wavelength of ${formatNumber(field.wavelength, 3)}`,
      ],
      ...(stability ? stabilityRows(stability) : []),
      ...(suggestion === undefined ? [] : suggestionRows(suggestion, field.errorRate, hasCase)),
    ];
    const heading = `${name}: ${field.lattice}, ${field.collision}`;
    return [heading, ...field.equations.map(({ text }) => text), table(rows), field.notes.join("\n")];
  });
  const overview = hasCase
    ? `cells of ${list(analysis.spacing).replaceAll(",", " x")}, time step ${formatNumber(analysis.dt)}`
    : "";
  return [overview, ...sections.flat()].filter(Boolean).join("\n\n");
}

function stabilityRows({ spectralRadius, waveVector, largestSpeed }: StabilityReport): string[][] {
  const growth = `UNSTABLE: spectral radius ${formatNumber(spectralRadius, 8)}`;
  return [
    ["stability", waveVector ? `${growth}, at the wave vector ${list(waveVector)}` : "stable"],
    ["largest stable speed", formatNumber(largestSpeed, 3)],
  ];
}

function suggestionRows(suggestion: Suggestion | null, errorRate: number, hasCase: boolean): string[][] {
  if (!suggestion) return [["suggested rates", "none"]];
  const options = Object.entries(suggestion.scheme).map(([option, value]) => `${option}: ${value}`);
  const gain = formatNumber(errorRate / suggestion.errorRate, 3);
  return [
    ["suggested rates", `${options.join(", ")} (stable, with the error divided by ${gain})`],
    ...(hasCase ? [["", suggestion.set.map((text) => `--set ${text}`).join(" ")]] : []),
  ];
}
