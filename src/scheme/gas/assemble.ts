import { facesOf } from "../../geometry/grid.ts";
import { volumeShare } from "../../geometry/sites.ts";
import { abs, max, mul, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, type Read, read } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { findNodes, type Rewrite } from "../../symbolic/transform.ts";
import type { Start } from "../assemble.ts";
import { LATTICES, type Lattice, REST_ONLY } from "../lattices.ts";
import { fieldRoutine, RecordName } from "../records.ts";
import type { Effect, Precision, Routine, Schedule, Sweep } from "../schedule.ts";
import { arrived, arriving } from "../slots.ts";
import { type MeanPressure, meanPressure } from "./background.ts";
import { Copies } from "./copies.ts";
import { halfwayWalls } from "./halfway-walls.ts";
import type { Kinetics, Populations } from "./kinetics.ts";
import { closeLinks, departedSlots, readAll, slotsOf, store, storeAll } from "./links.ts";
import { relayStages } from "./mirror-walls.ts";
import { MultispeedKinetics } from "./multispeed.ts";
import { nodeWalls } from "./node-walls.ts";
import { PublishedKinetics } from "./published.ts";
import { GasField, GasRecord } from "./records.ts";
import { standardSettings } from "./settings.ts";
import { StandardKinetics } from "./standard.ts";
import { isPublished } from "./traits.ts";
import type { LatticeGas, State } from "./units.ts";

const stored = (array: number): Expr => read(arrived(array));

/** Puts a gas's routines together. The first two arrays hold its populations. */
class GasAssembly {
  private readonly arrays: Lattice[] = [REST_ONLY, REST_ONLY];
  private readonly kinetics: Kinetics;
  private readonly mean: MeanPressure;
  private readonly resolve: Rewrite;
  private readonly populations: Populations;
  private readonly copies: Copies;
  private readonly memory: number[];
  private readonly opening: number;
  private readonly initial: State;

  constructor(
    private readonly units: LatticeGas,
    private readonly from: Start,
  ) {
    const { gas, model } = units;
    this.mean = meanPressure(units, () => this.add());
    this.resolve = this.mean.term === 0 ? (expr): Expr => expr : this.mean.at(0).resolve;
    if (model === "multispeed") this.kinetics = new MultispeedKinetics(units);
    else if (isPublished(gas)) this.kinetics = new PublishedKinetics(units);
    else this.kinetics = new StandardKinetics(units, standardSettings(units, this.mean.term));
    const { kinetics } = this;
    this.arrays.splice(0, 2, ...kinetics.lattices);
    this.populations = readAll(slotsOf(kinetics.lattices, arrived));
    this.initial = from.gas ?? units.initialState();
    this.copies = new Copies(units, kinetics, this.initial, () => this.add());
    this.memory = (kinetics.memoryOf?.(this.initial) ?? []).map(() => this.add());
    this.opening = this.add();
  }

  schedule(precision: Precision): Schedule {
    const { units, arrays, initial } = this;
    const routines = { step: this.step(), start: this.start(), ...this.observers() };
    const preloads = [{ array: 0, value: initial.excess }, ...this.copies.of(initial)];
    const [array, value] = [this.mean.array, this.from.gas?.background];
    if (array !== undefined && value !== undefined) preloads.push({ array, value });
    return {
      grid: units.grid,
      sparse: false,
      precision,
      dt: units.dt,
      startTime: this.from.time,
      arrays,
      preloads,
      routines,
    };
  }

  private add(lattice: Lattice = REST_ONLY): number {
    return this.arrays.push(lattice) - 1;
  }

  private overCells(effects: Effect[]): Sweep[] {
    return [
      {
        effects: effects.map((effect) =>
          "value" in effect ? { ...effect, value: this.resolve(effect.value) } : effect,
        ),
      },
    ];
  }

  private start(): Routine {
    const { units, kinetics, copies, memory } = this;
    const { slopes } = copies;
    const state = { excess: stored(0), velocity: copies.velocity.map(stored), heat: stored(copies.heat) };
    const flat = slopes.heat.map(() => 0);
    const none = { velocity: flat.map(() => flat), heat: flat, defect: slopes.defect };
    const populations = kinetics.lifted(state, units.gas.scheme.start === "equilibrium" ? none : slopes);
    return [
      copies.ghostStage(
        copies.of(state).map(({ array }) => array),
        false,
      ),
      this.overCells([
        ...storeAll(slotsOf(kinetics.lattices, arrived), populations),
        ...(kinetics.memoryOf?.(state) ?? []).map((value, index) => store(arrived(memory[index]), value)),
        store(arrived(this.opening), kinetics.energyOf(populations)),
      ]),
    ];
  }

  private step(): Routine {
    const { units, kinetics, mean, memory } = this;
    const { grid } = units;
    const collision = kinetics.collide(this.populations, this.copies.slopes, memory.map(stored));
    const { state, work } = collision;
    const targets = departedSlots(grid, kinetics.lattices, 0);
    const effects: Effect[] = [
      ...(kinetics.memoryOf?.(state) ?? []).map((value, index) => store(arrived(memory[index]), value)),
      ...mean.effects(state),
      ...(work === 0 ? [] : [{ kind: "sum", record: GasRecord.added, value: mul(volumeShare(grid), work) } as const]),
    ];
    let stages: Routine;
    if (kinetics instanceof MultispeedKinetics) {
      const { velocity, heat } = this.copies;
      const relay = { array: this.add(LATTICES.D2Q9), kept: { excess: this.add(), velocity, heat } };
      targets[1] = targets[1].map((slot) => ({ ...slot, array: relay.array }));
      const kept = [{ array: relay.kept.excess, value: state.excess }, ...this.copies.of(state)];
      if (facesOf(grid).length > 0) effects.push(...kept.map(({ array, value }) => store(arrived(array), value)));
      stages = relayStages(units, kinetics, relay);
    } else {
      const closing = kinetics.lattices.map((lattice, array) => closeLinks(grid, array, lattice, true));
      if (kinetics instanceof StandardKinetics) stages = [closing, ...halfwayWalls(units, kinetics, mean.at)];
      else {
        const { before, after } = nodeWalls(units, kinetics, () => this.add());
        stages = [[...closing, ...before], after];
      }
    }
    const collide = this.overCells([
      ...storeAll(targets, collision.populations),
      ...effects,
      { kind: "watch", slot: arrived(0) },
    ]);
    return [collide, ...mean.stages, ...stages, ...this.copyStages(collision.populations.flat())];
  }

  /** Renews those copies whose gradients the collision reads. */
  private copyStages(results: Expr[]): Routine {
    const { kinetics } = this;
    const used = new Set(
      findNodes(results, (node): node is Read => node.kind === "read").map(({ slot }) => slot.array),
    );
    const next = kinetics.stateOf(
      readAll(slotsOf(kinetics.lattices, (array, direction) => arriving(array, direction, 0))),
    );
    const renewed = this.copies.of(next).filter(({ array }) => used.has(array));
    return [
      this.overCells(renewed.map(({ array, value }) => store(arrived(array), value))),
      this.copies.ghostStage(
        renewed.map(({ array }) => array),
        !this.units.grid.hasFaceNodes,
      ),
    ];
  }

  private observers(): Record<string, Routine> {
    const { units, kinetics, populations } = this;
    const state = kinetics.stateOf(populations);
    const gained = mul(volumeShare(units.grid), sub(kinetics.energyOf(populations), stored(this.opening)));
    const observe: Effect[] = [
      { kind: "sum", record: GasRecord.gained, value: gained },
      { kind: "maximum", record: GasRecord.speedSquared, value: dot(state.velocity, state.velocity) },
      { kind: "minimum", record: GasRecord.leastHeat, value: state.heat },
      { kind: "maximum", record: GasRecord.greatestHeat, value: state.heat },
      { kind: "minimum", record: GasRecord.leastExcess, value: state.excess },
    ];
    const compared = (name: string, values: Expr[]): Effect[] => {
      const earlier = values.map(() => this.add());
      const change = max(...values.map((value, index) => abs(sub(value, stored(earlier[index])))));
      const stores = values.map((value, index) => store(arrived(earlier[index]), value));
      return [{ kind: "maximum", record: RecordName.change(name), value: change }, ...stores];
    };
    const compare = units.problem.time.steady
      ? [...compared("temperature", [state.heat]), ...compared("velocity", state.velocity)]
      : [];
    const outputs: [string, Expr][] = [
      [GasField.excess, state.excess],
      [GasField.heat, state.heat],
      ...(this.mean.term === 0 ? [] : [[GasField.background, this.mean.term] as [string, Expr]]),
      [
        GasField.overpressure,
        sub(units.overpressure(state), kinetics.falsePressure?.(populations, this.copies.slopes) ?? 0),
      ],
      ...state.velocity.map((value, axis): [string, Expr] => [GasField.velocity(axis), value]),
    ];
    return {
      observe: [this.overCells(observe)],
      monitor: [],
      compare: [this.overCells(compare)],
      ...Object.fromEntries(
        outputs.map(([name, value]) => [fieldRoutine(name), [this.overCells([{ kind: "output", value }])]]),
      ),
    };
  }
}

export function assembleGas(units: LatticeGas, precision: Precision, start: Start): Schedule {
  return new GasAssembly(units, start).schedule(precision);
}
