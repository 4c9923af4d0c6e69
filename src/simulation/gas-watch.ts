import { conductivityAt, heatCapacities } from "../case/gas.ts";
import type { Divergence } from "../errors.ts";
import { axesOf, describePosition, type Face, facesOf, indicesOf, positionOf } from "../geometry/grid.ts";
import { cellsOnFace } from "../geometry/sites.ts";
import { faceMean } from "../scheme/gas/initial.ts";
import { GasField, GasRecord } from "../scheme/gas/records.ts";
import { shearTimes } from "../scheme/gas/settings.ts";
import { isPublished, lengthOf, middleOf } from "../scheme/gas/traits.ts";
import type { LatticeGas } from "../scheme/gas/units.ts";
import { cellReynolds, rangeWarnings } from "../scheme/gas/warnings.ts";
import type { Range } from "../scheme/survey/survey.ts";
import { type Evaluator, evaluateConstant } from "../symbolic/evaluation.ts";
import { TIME } from "../symbolic/expression.ts";
import { substituting } from "../symbolic/transform.ts";
import { GasSnapshot } from "./gas-fields.ts";
import type { GasReport, GasSummary } from "./gas-types.ts";
import { type Leg, readField } from "./observation.ts";

// What the host reads of a running gas. All but the report take the records of the latest `observe`.

/** A watch adds up a run of as many as 256 populations, each less than the density. */
const WATCH_FACTOR = 1024;
/** No population carries the gas faster than this, in cells per step. */
const HOPELESS_SPEED = 1;
/** Changes are round-off against at least this share of the lattice's units. */
const NOISE_FLOOR = 0.01;

export function reportGas(units: LatticeGas): GasReport {
  const { model, survey, gas, grid, isSlowed } = units;
  const { temperature, speed, soundSpeed, viscosity } = survey;
  const standard = ["D1Q3 + D1Q3", "D2Q9 + D2Q5", "D3Q27 + D3Q7"][grid.dimensions - 1];
  const [short, long] = shearTimes(units);
  const given = gas.bulkViscosity;
  const bulk = given ? given.ratio + given.value / middleOf(viscosity) : 5 / 3 - gas.heatCapacityRatio;
  return {
    model,
    lattice: model === "multispeed" ? "D2Q17" : isPublished(gas) ? "D2Q9 + D2Q9" : standard,
    temperature: [temperature.low, temperature.high],
    speed,
    mach: speed / soundSpeed,
    cellReynolds: cellReynolds(units, speed),
    latticeMach: speed / (isSlowed ? units.speedUnit * Math.sqrt(units.resting) : soundSpeed),
    shearRate: [1 / (0.5 + long), 1 / (0.5 + short)],
    ...((model === "coupled" || model === "multispeed") && !gas.scheme.traceRate ? { bulkViscosityRatio: bulk } : {}),
  };
}

export function armGasWatch({ engine }: Leg, { survey }: LatticeGas): void {
  engine.setWatchLimit(0, (WATCH_FACTOR * survey.mean.density) / survey.leastDensity);
}

export function gasDivergence(leg: Leg, units: LatticeGas, step: number, time: number): Divergence | undefined {
  const { engine, plan } = leg;
  const { grid, enthalpy } = units;
  const isSound =
    engine.record(GasRecord.speedSquared) < HOPELESS_SPEED &&
    engine.record(GasRecord.leastHeat) > -enthalpy &&
    engine.record(GasRecord.leastExcess) > -1 &&
    Number.isFinite(engine.record(GasRecord.gained));
  if (isSound) return undefined;
  const read = (name: string): Float64Array => readField(leg, name, new Float64Array(grid.cellCount));
  const velocity = axesOf(grid).map((axis) => read(GasField.velocity(axis)));
  // Each is 1 where its field stops meaning anything.
  const faults: [string, string, Float64Array][] = [
    [
      "velocity",
      "is faster than the lattice",
      velocity[0].map((_, cell) => velocity.reduce((sum, part) => sum + part[cell] * part[cell], 0)),
    ],
    ["temperature", "has fallen to zero", read(GasField.heat).map((heat) => -heat / enthalpy)],
    ["density", "has fallen to zero", read(GasField.excess).map((excess) => -excess)],
  ];
  const worst = faults
    .map(([field, fault, values]) => {
      const sizes = values.map((value) => (Number.isFinite(value) ? value : Infinity));
      const size = sizes.reduce((most, value) => Math.max(most, value));
      return { field, fault: size === Infinity ? "is not a number" : fault, size, at: sizes.indexOf(size) };
    })
    .reduce((most, other) => (other.size > most.size ? other : most));
  const cell = indicesOf(grid.cells, worst.at);
  const position = positionOf(grid, cell);
  const remedy = `${plan.step.given ? "Leave out the time step, or refine" : "Refine"} the grid, and see that the case is within the range of ${units.model}`;
  const message = `Diverged at step ${step} (t = ${Number(time.toPrecision(6))}): the gas's ${worst.field} ${worst.fault} in cell [${cell.join(", ")}], at ${describePosition(position)}. ${remedy}.`;
  return { field: worst.field, step, time, cell, position, message };
}

/** What a steady run must bring to rest, in lattice units. Each is offset by the size against which it is rounded. */
export function gasUnknowns({ engine }: Leg, units: LatticeGas): ({ name: string; range: Range } & Range)[] {
  const { model, gas, survey } = units;
  const isWhole = model === "multispeed" || (isPublished(gas) && model !== "decoupled");
  const floor = isWhole ? 1 : NOISE_FLOOR;
  const [low, high] = [GasRecord.leastHeat, GasRecord.greatestHeat].map((name) => engine.record(name));
  const offset = floor + Math.max(-low, high);
  const range = { low: 0, high: (survey.given.high - survey.given.low) / units.heatUnit };
  const speed = Math.sqrt(engine.record(GasRecord.speedSquared));
  const speedFloor = model === "decoupled" && !isPublished(gas) ? NOISE_FLOOR : 1;
  return [
    { name: "temperature", range, low: offset, high: offset + high - low },
    { name: "velocity", range: { low: 0, high: 0 }, low: speedFloor, high: speedFloor + speed },
  ];
}

function extremesOf(values: Float64Array): { min: number; max: number } {
  return { min: values.reduce((a, b) => Math.min(a, b)), max: values.reduce((a, b) => Math.max(a, b)) };
}

export function summariseGas(leg: Leg, units: LatticeGas, evaluator: Evaluator, time: number): GasSummary {
  const { engine } = leg;
  const { grid, gas, pressureUnit, dt } = units;
  const now = new GasSnapshot(leg, units, evaluator);
  const [density, temperature] = [now.density(), now.temperature()];
  const squares = new Float64Array(grid.cellCount);
  for (const axis of axesOf(grid))
    for (const [cell, part] of now.velocity(axis).entries()) squares[cell] += part * part;
  const volume = axesOf(grid).reduce((product, axis) => product * lengthOf(grid, axis), 1);
  const integral = (values: Float64Array): number =>
    volume * now.mean(density.map((value, cell) => value * values[cell]));
  const kinetic = integral(squares) / 2;
  const { cv } = heatCapacities(gas);

  const unit = pressureUnit * grid.cellVolume * now.leakFactor();
  const faces = facesOf(grid);
  const rates = (record: (wall: string) => string): Record<string, number> =>
    Object.fromEntries(faces.map(({ name }) => [name, (unit / dt) * engine.record(record(name))]));
  const heatFlow = rates(GasRecord.heat);
  const extremes = extremesOf(temperature);
  const [gained, added] = [engine.record(GasRecord.gained), engine.record(GasRecord.added, "overall")];
  const passed = faces.flatMap(({ name }) => [GasRecord.heat(name), GasRecord.work(name)]);
  const scale = Math.max(
    ...[gained, added, ...passed.map((name) => engine.record(name, "overall"))].map(Math.abs),
    (kinetic + volume * units.survey.mean.density * cv * (extremes.max - extremes.min)) / unit,
    grid.cellCount * 1e-6,
  );
  const squaredMach = extremesOf(squares.map((value, cell) => value / temperature[cell])).max;
  return {
    maxSpeed: Math.sqrt(extremesOf(squares).max),
    maxMach: Math.sqrt(squaredMach / (gas.heatCapacityRatio * gas.gasConstant)),
    temperature: extremes,
    density: extremesOf(density),
    meanPressure: now.mean(now.pressure()),
    mass: volume * now.mean(density),
    energy: { total: cv * integral(temperature) + kinetic, kinetic, balanceError: (gained - added) / scale },
    heatFlow,
    work: rates(GasRecord.work),
    nusselt: nusseltNumbers(
      units,
      now,
      evaluator,
      time,
      (face) => (heatFlow[face.name] * lengthOf(grid, face.axis)) / volume,
    ),
  };
}

/** The mean flux over that of conduction across the box, between the hottest and the coldest wall's mean temperature. */
function nusseltNumbers(
  { grid, gas }: LatticeGas,
  now: GasSnapshot,
  evaluator: Evaluator,
  time: number,
  fluxThrough: (face: Face) => number,
): Record<string, number> {
  const present = substituting([TIME], [time]);
  const walls = facesOf(grid).flatMap((face) => {
    const { temperature, heatFlux } = gas.boundaries.get(face.name) ?? {};
    if (temperature !== undefined) return { face, temperature: faceMean(grid, face, present(temperature), evaluator) };
    if (heatFlux === 0) return [];
    const { cells } = cellsOnFace(grid, face.axis, face.inward);
    const beside = (values: Float64Array): number =>
      now.mean(
        Float64Array.from(cells, (cell) => values[cell]),
        cells,
      );
    const gap = grid.hasFaceNodes ? 0 : grid.spacing[face.axis] / 2;
    return { face, temperature: beside(now.temperature()) + (gap * fluxThrough(face)) / beside(now.conductivity()) };
  });
  const temperatures = walls.map(({ temperature }) => temperature);
  const range = { low: Math.min(...temperatures), high: Math.max(...temperatures) };
  if (!(range.high - range.low > 1e-12 * range.high)) return {};
  const conducted = evaluateConstant(evaluator, conductivityAt(gas, middleOf(range))) * (range.high - range.low);
  return Object.fromEntries(
    walls.map(({ face }) => [face.name, (Math.abs(fluxThrough(face)) * lengthOf(grid, face.axis)) / conducted]),
  );
}

/** Where the gas has left its model's range, though that was not foreseen. */
export function lateGasWarnings(units: LatticeGas, { temperature, maxSpeed }: GasSummary): string[] {
  const foreseen = rangeWarnings(units, units.survey);
  const found = rangeWarnings(units, { temperature: { low: temperature.min, high: temperature.max }, speed: maxSpeed });
  return [...found].flatMap(([kind, warning]) => (foreseen.has(kind) ? [] : warning));
}
