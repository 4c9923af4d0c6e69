import { requireAccurate } from "../src/benchmark/check.ts";
import { type Library, solverOf } from "../src/benchmark/solver.ts";
import { formatSpread, spreadOf } from "../src/benchmark/spread.ts";
import type { Case } from "../src/case/schema.ts";
import { LIBRARY_URL } from "./advecta.ts";
import { type Measure, speedRatio } from "./measures.ts";
import type { Solver, Workload } from "./timing.ts";

// A field of Taylor-Green vortices in two dimensions, in units of the cell and the step.

const WAVELENGTH = 32;
const WAVENUMBER = (2 * Math.PI) / WAVELENGTH;
const [SPEED, VISCOSITY] = [0.01, 0.05];
const VELOCITY = [`${SPEED} * sin(k * x) * cos(k * y)`, `-${SPEED} * cos(k * x) * sin(k * y)`];

function vortices(physics: Pick<Case, "gas" | "flow" | "scalars">, populations: number): Workload {
  return async (side): Promise<Solver> => {
    // A square with about a sixteenth of the cube's cells.
    const width = WAVELENGTH * Math.ceil(Math.sqrt(side ** 3 / 16) / WAVELENGTH);
    const { createSimulation }: Library = await import(LIBRARY_URL);
    const simulation = await createSimulation(
      {
        parameters: { k: WAVENUMBER },
        domain: { size: [width, width], cells: [width, width], periodic: ["x", "y"] },
        time: { end: 1e5, step: 1 },
        ...physics,
      },
      { precision: "f32", threads: 1 },
    );
    const solver = solverOf(simulation, async (): Promise<number> => {
      const { data } = await simulation.field("velocity");
      const amplitude = SPEED * Math.exp(-2 * VISCOSITY * WAVENUMBER ** 2 * simulation.time);
      let [errors, squares] = [0, 0];
      for (let cell = 0; cell < width * width; cell++) {
        const [x, y] = [cell % width, Math.floor(cell / width)].map((index) => WAVENUMBER * (index + 0.5));
        const shape = Math.sin(x) * Math.cos(y);
        errors += (data[2 * cell] - amplitude * shape) ** 2;
        squares += shape ** 2;
      }
      // Against the decay, so that a field that stood still cannot pass.
      return requireAccurate("velocity", Math.sqrt(errors / squares) / Math.min(amplitude, SPEED - amplitude));
    });
    const { gas } = simulation.plan;
    const description = gas ? `${gas.model}, ${gas.lattice} f32, 1 thread` : solver.description;
    return { ...solver, description, populationBytes: 4 * populations * solver.cells };
  };
}

/** `thermal` is R T, which suits the model's lattice. */
function gas(
  model: NonNullable<Case["gas"]>["model"],
  thermal: number,
  form: "standard" | "published",
  populations: number,
): Workload {
  const pressure = `${thermal} + ${SPEED ** 2 / 4} * (cos(2 * k * x) + cos(2 * k * y))`;
  const initial = { temperature: thermal, pressure, velocity: VELOCITY };
  const heatCapacityRatio = model === "multispeed" ? 2 : 1.4;
  return vortices(
    { gas: { model, gasConstant: 1, heatCapacityRatio, dynamicViscosity: VISCOSITY, initial, scheme: { form } } },
    populations,
  );
}

const flowAndScalar = vortices(
  {
    flow: { viscosity: VISCOSITY, initial: VELOCITY },
    scalars: {
      c: { velocity: "flow", diffusivity: VISCOSITY / 0.71, initial: "sin(k * x)", scheme: { lattice: "D2Q9" } },
    },
  },
  18,
);

const RATIOS = Object.entries({
  "decoupled, published": gas("decoupled", 100, "published", 18),
  decoupled: gas("decoupled", 100, "standard", 14),
  "low-mach": gas("low-mach", 100, "standard", 14),
  "low-mach, published": gas("low-mach", 0.3, "published", 18),
  coupled: gas("coupled", 0.14, "standard", 14),
  "coupled, published": gas("coupled", 0.3, "published", 18),
  multispeed: gas("multispeed", 0.8, "standard", 17),
}).map(([name, workload]) => ({ name, measure: speedRatio(workload, flowAndScalar) }));

/** Guo's model as published, which is the slower of its two forms. The details give every model. */
export const gasSpeed: Measure = async (settings) => {
  const all = [];
  for (const { name, measure } of RATIOS) all.push({ name, ...(await measure(settings)) });
  return {
    samples: all[0].samples,
    details: all.map(({ name, samples, details }) => `${name}: ${formatSpread(spreadOf(samples))}, ${details[0]}`),
  };
};
gasSpeed.pairs = RATIOS.flatMap(({ measure }) => measure.pairs ?? []);
