import { analyze, type BareScheme, caseOfScheme, type EquivalentEquation } from "../analysis/index.ts";
import type { Case, Simulation } from "../index.ts";
import { sum, withSimulation } from "./solve.ts";

// One Fourier mode in the real kernels, against the equivalent equations.

type Complex = [re: number, im: number];

const AXES = ["x", "y", "z"];
/** Small enough for a flow to be linear, and large beside its round-off. */
const AMPLITUDE = 1e-5;
/**
 * Steps for each cell along x. By then the moments that are not conserved have forgotten how they started, and a flow's
 * sound has the same phase on every grid.
 */
const SETTLING = 1.5;

const times = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const plus = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
const norm = (vector: Complex[]): number => Math.hypot(...vector.flat());

/** The amplitudes a step later: the exponential of the equations' symbol, by its series. */
function predicted(equations: EquivalentEquation[], waveVector: number[], amplitudes: Complex[]): Complex[] {
  const names = equations.map(({ field }) => field);
  const rateOf = (vector: Complex[], { terms }: EquivalentEquation, share: number): Complex =>
    terms
      .map(({ coefficient, factors: [{ field, derivative }] }) =>
        derivative
          .flatMap((power, axis) => Array.from({ length: power }, (): Complex => [0, waveVector[axis]]))
          .reduce(times, times(vector[names.indexOf(field)], [-share * coefficient, 0])),
      )
      .reduce(plus);
  let result = amplitudes;
  for (let order = 20; order > 0; order--) {
    const inner = result;
    result = equations.map((equation, at) => plus(amplitudes[at], rateOf(inner, equation, 1 / order)));
  }
  return result;
}

/** The conserved fields in each cell, in lattice units. */
async function conservedFields(simulation: Simulation, [first, second]: EquivalentEquation[]): Promise<number[][]> {
  if (!second) return [[...(await simulation.field("c")).data]];
  const pressure = [...(await simulation.field("pressure")).data];
  const { data } = await simulation.field("velocity");
  const count = data.length / pressure.length;
  const velocity = AXES.slice(0, count).map((_, axis) => pressure.map((_, cell) => data[cell * count + axis]));
  if (first.field === "stress.mean")
    return [pressure.map((value, cell) => value + sum(velocity.map((u) => u[cell] ** 2)) / count), ...velocity];
  const inertia = second.field.startsWith("momentum") ? 3 : 0;
  return [pressure, ...velocity.map((u) => u.map((value, cell) => value * (1 + inertia * pressure[cell])))];
}

/**
 * For a wave that fits once along each axis of some grids: by how much a step of the kernels, with its decay and its
 * turn of phase, differs from that of the equations, relative to the wave.
 */
export async function modeGaps(bare: BareScheme, grids: number[][]): Promise<number[]> {
  const base = { ...caseOfScheme(bare), stability: "off" } as const;
  const { scalars, flow } = await analyze(base, { stability: false });
  const { equations } = flow ?? scalars.c;
  const gaps: number[] = [];
  for (const cells of grids) {
    const waveVector = cells.map((count) => (2 * Math.PI) / count);
    const wave = (shift: number): string =>
      `cos(${shift} + ${waveVector.map((component, axis) => `${component} * ${AXES[axis]}`).join(" + ")})`;
    const initial = cells.map((_, axis) => `${bare.velocity?.[axis] ?? 0} + ${AMPLITUDE} * ${wave(2 * axis)}`);
    const input = {
      ...base,
      domain: { ...base.domain, size: cells, cells },
      ...(base.flow
        ? { flow: { ...base.flow, initial, scheme: { ...base.flow.scheme, start: "equilibrium" } } }
        : { scalars: { c: { ...base.scalars?.c, initial: wave(0) } } }),
    } as Case;
    const strides = [1, cells[0], cells[0] * cells[1]];
    const phaseAt = (cell: number): number =>
      waveVector.reduce((phase, k, axis) => phase + k * (Math.floor(cell / strides[axis]) % cells[axis]), 0);
    const amplitudeOf = (values: number[]): Complex => {
      const [cosine, sine] = [Math.cos, Math.sin].map((part) =>
        values.reduce((total, value, cell) => total + (value - values[0]) * part(phaseAt(cell)), 0),
      );
      return [cosine, -sine];
    };
    const [before, after] = await withSimulation(input, async (simulation) => {
      await simulation.step(SETTLING * cells[0]);
      const earlier = await conservedFields(simulation, equations);
      await simulation.step();
      return [earlier, await conservedFields(simulation, equations)].map((fields) => fields.map(amplitudeOf));
    });
    const misses = predicted(equations, waveVector, before).map((value, at) => plus(value, times(after[at], [-1, 0])));
    gaps.push(norm(misses) / norm(before));
  }
  return gaps;
}
