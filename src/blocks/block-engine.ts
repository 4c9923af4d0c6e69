import { addToArray, copyState, rewriteSteps } from "../engine/changes.ts";
import { IDENTITY } from "../engine/compile.ts";
import { COMBINE, type Consumer, Engine } from "../engine/engine.ts";
import { EngineState } from "../engine/state.ts";
import { LONGEST_PASS } from "../engine/waves.ts";
import { MAILBOX, type Reduction } from "../scheme/schedule.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import type { Steps } from "../symbolic/expression.ts";
import { type BlockImages, computeSamples } from "./block-images.ts";
import { outputCells, outputRange, outputWhole } from "./outputs.ts";
import { gatherNumbers, greatest, isAny, type Ranks, together } from "./ranks.ts";
import { cutCells, storedAs } from "./slice.ts";
import { haloOf, Transfer } from "./transfer.ts";

const REDUCTIONS = Object.keys(COMBINE) as Reduction[];

/** A schedule, running in one block or in many. One call at a time, and with several ranks every call is collective. */
export class BlockEngine {
  /** Steps taken since this engine started. */
  steps = 0;
  readonly ranks: Ranks;
  /** Of this rank's blocks. */
  readonly engines: Engine[] = [];
  private halos?: Transfer;
  /** By routine and stage, for even and for odd steps. */
  private readonly fetches = new Map<string, Transfer[]>();
  /** The same for the little that a whole pass spoils. */
  private afterPass?: Transfer;
  /** The one that must run before the halos are used again. */
  private due?: Transfer;

  private constructor(readonly images: BlockImages) {
    this.ranks = images.sharing.ranks;
  }

  static async start(images: BlockImages, evaluator: Evaluator): Promise<BlockEngine> {
    const engine = new BlockEngine(images);
    computeSamples(images.schedule.preloads.map(({ value }) => value));
    try {
      for (const { image } of images.blocks) engine.engines.push(await Engine.load(image, evaluator));
      if (images.shares.length > 1) engine.connect();
      await engine.perform("start");
      return engine;
    } catch (error) {
      await engine.stop();
      throw error;
    }
  }

  /** How many steps are best taken at once. */
  get passLength(): number {
    return this.halos ? this.images.passLength : (this.engines[0]?.passLength ?? LONGEST_PASS);
  }

  /**
   * Takes up to `count` steps, or as many as the rank that asks for the fewest. A watch that trips may end the batch, and
   * always does so at a multiple of `LONGEST_PASS` steps. Returns whether one tripped in the last step.
   */
  async advance(count: number): Promise<boolean> {
    const { ranks, engines, images } = this;
    if (!this.halos && ranks.count === 1) {
      const { done, tripped } = await engines[0].run({ routine: "step", firstStep: this.steps, count });
      this.steps += done;
      return tripped;
    }
    const end = this.steps - greatest(ranks, -count);
    while (this.steps < end) {
      const steps = Math.min(images.passLength - (this.steps % images.passLength), end - this.steps);
      const tripped = await this.run("step", steps);
      this.steps += steps;
      const isAsked = ranks.count === 1 || this.steps % LONGEST_PASS === 0 || this.steps === end;
      if (isAsked && isAny(ranks, tripped)) return true;
    }
    return false;
  }

  /** Runs another routine once, at the present time. */
  async perform(routine: string): Promise<void> {
    await this.run(routine, 1);
  }

  /**
   * A reduction's result over its latest sweep, or over all its sweeps. Runs are combined within each band, and then
   * the bands, in a fixed order. A record that no sweep writes reads as the identity of `fallback`.
   */
  record(name: string, span: "latest" | "overall" = "latest", fallback: Reduction = "sum"): number {
    const found = this.engines.flatMap((engine) => engine.bandRecords(name, span) ?? []);
    const own =
      found.length > 0 ? [REDUCTIONS.indexOf(found[0].reduction), ...found.flatMap(({ values }) => values)] : [];
    const lists = gatherNumbers(this.ranks, own).filter(({ length }) => length > 0);
    const reduction = REDUCTIONS[lists[0]?.[0]] ?? fallback;
    let result = IDENTITY[reduction];
    for (const list of lists) for (let at = 1; at < list.length; at++) result = COMBINE[reduction](result, list[at]);
    return result;
  }

  setWatchLimit(array: number, limit: number): void {
    for (const engine of this.engines) engine.setWatchLimit(array, limit);
  }

  /**
   * Passes a routine's `output` to `consume` on every rank, in pieces of consecutive cells, with the number of each one's
   * first. If `cells` are given, only the pieces that hold them are evaluated.
   */
  output(routine: string, consume: Consumer, cells?: number[]): void {
    this.refresh();
    if (cells) outputCells(this, routine, consume, cells);
    else outputWhole(this, routine, consume);
  }

  /** The same for the cells from `first` up to `last`, which each rank chooses for itself. Solid ones may come as NaN. */
  outputRange(routine: string, consume: Consumer, first: number, last: number): void {
    this.refresh();
    outputRange(this, routine, consume, first, last);
  }

  /** For checkpoints: that of each of this rank's blocks. They serve until the next step. */
  states(): EngineState[] {
    this.refresh();
    return this.engines.map(({ compilation, buffer }) => new EngineState(compilation, buffer, this.steps % 2));
  }

  /** Has `write` fill those, as they were after so many steps. */
  restore(steps: number, write: (states: EngineState[]) => void): void {
    this.steps = steps;
    const states = this.states();
    together(this.ranks, () => write(states));
    this.due = this.halos;
    this.refresh();
  }

  /** Has the programs read a step function's present levels. */
  rewrite(steps: Steps): void {
    for (const engine of this.engines) rewriteSteps(engine, steps);
  }

  /** Adds a value for each cell to direction 0 of an array. */
  addTo(array: number, amounts: Float64Array): void {
    for (const engine of this.engines) {
      const { window } = engine.compilation.schedule.grid;
      addToArray(engine, array, window ? cutCells(amounts, window).slice() : amounts);
    }
  }

  /** Goes on from where an engine with the same arrays and blocks stands. */
  takeOver(other: BlockEngine): void {
    for (const [at, engine] of this.engines.entries()) copyState(other.engines[at], engine, this.images.schedule);
    this.steps = other.steps;
    this.due = this.halos;
  }

  /** Brings the halos up to date. */
  refresh(): void {
    this.due?.begin()();
    this.due = undefined;
  }

  async stop(): Promise<void> {
    await Promise.all(this.engines.map((engine) => engine.stop()));
  }

  private connect(): void {
    const { images, engines } = this;
    const { blocks, schedule } = images;
    for (const [name, stages] of images.fetching) {
      for (const stage of stages) {
        const transferFor = (parity: number): Transfer => {
          const wishes = blocks.map(({ image, fetches }) => {
            const { first = 0, slots = [] } = fetches?.get(name)?.[stage] ?? {};
            const values = slots.map((slot, at) => ({
              stored: storedAs(schedule, slot, parity),
              address: image.compilation.layout.address(MAILBOX, 0, first + at, parity),
            }));
            return { layers: [], values };
          });
          return new Transfer(images, engines, wishes);
        };
        this.fetches.set(`${stage} ${name}`, [0, 1].map(transferFor));
      }
    }
    [this.halos, this.afterPass] = [false, true].map(
      (afterPass) =>
        new Transfer(
          images,
          engines,
          blocks.map(({ index }, at) => haloOf(images, index, engines[at], afterPass)),
        ),
    );
  }

  /** No more often than the halos last. Returns whether a watch tripped here, in the last step. */
  private async run(routine: string, count: number): Promise<boolean> {
    const { engines, images, steps: firstStep } = this;
    const stages = images.schedule.routines[routine];
    const stops = images.fetching.get(routine) ?? [];
    const begun = new Set<Engine>();
    let tripped = false;
    if (this.due) {
      const finish = this.due.begin();
      for (const engine of routine === "step" ? engines.filter(({ hasInterior }) => hasInterior) : []) {
        tripped = (await engine.runInterior(firstStep, count, () => this.ranks.poll?.())) || tripped;
        begun.add(engine);
      }
      finish();
    }
    const partOf = (engine: Engine): "rest" | undefined => (begun.delete(engine) ? "rest" : undefined);
    const writes = stages
      .flat()
      .some(({ effects }) => effects.some(({ kind }) => kind === "store" || kind === "collide"));
    const isWholePass = routine === "step" && count === images.passLength && firstStep % 2 === 0;
    this.due = isWholePass ? this.afterPass : writes ? this.halos : undefined;
    if (stops.length === 0) {
      for (const engine of engines)
        tripped = (await engine.runAll({ routine, firstStep, count, part: partOf(engine) })) || tripped;
      return tripped;
    }
    const cuts = [...new Set([0, ...stops, stages.length])];
    for (let step = firstStep; step < firstStep + count; step++) {
      if (step > firstStep) tripped = false;
      for (const [at, to] of cuts.slice(1).entries()) {
        this.fetches.get(`${cuts[at]} ${routine}`)?.[step % 2].begin()();
        for (const engine of engines)
          tripped = (await engine.runStages(routine, step, cuts[at], to, partOf(engine))) || tripped;
      }
    }
    return tripped;
  }
}
