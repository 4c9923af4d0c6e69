import { transfer } from "comlink";
import { zipSync } from "fflate";
import { type Case, checkCase, createSimulation, type Simulation, type Summary } from "../../src/index.ts";
import { resultFiles } from "../../src/io/read/index.ts";
import type { Fault, Frame, Outcome, Picture, Settings, Source, Stroke, View } from "../protocol.ts";
import { givenVelocity } from "./given-velocity.ts";
import { attempt, faultOf, MEMORY_LIMIT, withCase } from "./outcome.ts";
import { pathsOf, pictureOf } from "./picture.ts";

/** In milliseconds: the least time between frames, between probe plots, and for a whole run that is watched. */
const FRAME = 30;
const PROBE_INTERVAL = 200;
const WATCHED_RUN = 8000;
/** The solver gets at least this many times what a frame costs. */
const SOLVER_SHARE = 3;
/** The paths of a flow take no more than one part in this of the time. */
const PATH_SHARE = 10;

interface Run {
  simulation: Simulation;
  source: Source;
  definition: Case;
  options: Settings & { memoryLimit: number };
  /** The case's own end, by which each "run on" extends it. */
  span: number | null;
  summary: Summary;
  fraction: number;
  fault?: Fault;
  wasShown?: boolean;
}

const pause = (milliseconds: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** One case, running for the page. Commands are served in turn, between slices of the run. */
export class Session {
  private run?: Run;
  private view: View = { field: "", component: -1, slice: { axis: 2, index: 0 }, overlay: "none" };
  private queue: Promise<unknown> = Promise.resolve();
  private isPlaying = false;
  private isLooping = false;
  private isPaced = true;
  /** Whether the page has yet to draw the latest frame, and whether a newer state waits for that. */
  private isShowing = false;
  private isBehind = false;
  private paths?: { view: View; lines: Picture["paths"]; expires: number };
  private frameCost = 0;
  private probesSent = 0;
  private pace = 0;

  constructor(private readonly show: (frame: Frame) => Promise<void>) {}

  /** A case that is refused leaves the earlier one in place. The first frame follows `setView`. */
  load(source: Source, settings: Settings): Promise<Outcome<{ plan: Frame["plan"]; notes: readonly string[] }>> {
    return this.inTurn(() =>
      withCase(source, async ({ definition, notes }) => {
        const options = { ...settings, memoryLimit: MEMORY_LIMIT };
        const simulation = await createSimulation(definition, options);
        await this.run?.simulation.dispose();
        const { plan } = simulation;
        const summary = await simulation.summary();
        this.run = { simulation, source, definition, options, span: plan.end, summary, fraction: 0 };
        [this.isPlaying, this.pace, this.view] = [false, 0, { ...this.view, field: "" }];
        return { plan, notes };
      }),
    );
  }

  setView(view: View): Promise<Outcome> {
    return this.command(async ({ simulation }) => {
      if (simulation.plan.fields.includes(view.field)) this.view = view;
    });
  }

  setPaced(isPaced: boolean): void {
    this.isPaced = isPaced;
  }

  play(): Promise<Outcome> {
    return this.command(async (run) => {
      await this.extend(run);
      this.isPlaying = true;
      void this.loop();
    });
  }

  pause(): Promise<Outcome> {
    this.isPlaying = false;
    return this.command(async () => {
      this.isPlaying = false;
    });
  }

  step(): Promise<Outcome> {
    return this.command(async (run) => {
      this.isPlaying = false;
      await this.extend(run);
      await this.advance(run, run.simulation.time + run.simulation.plan.dt);
    });
  }

  /** Resolves to false if only a new run can take the values. */
  setParameters(values: Record<string, number>): Promise<Outcome<boolean>> {
    return this.command((run) => {
      const definition = { ...run.definition, parameters: { ...run.definition.parameters, ...values } };
      return this.change(run, definition, () => run.simulation.setParameters(values));
    });
  }

  async setCase(source: Source): Promise<Outcome<boolean>> {
    const outcome = await this.command((run) =>
      withCase(source, async (file) => {
        const { end } = run.simulation.plan;
        const time = end === run.span ? file.definition.time : { ...file.definition.time, end: end ?? undefined };
        const definition = { ...file.definition, time };
        const isChanged = await this.change(run, definition, () => run.simulation.setCase(definition));
        if (isChanged) run.source = source;
        return isChanged;
      }),
    );
    return outcome.fault ? outcome : outcome.value;
  }

  paint(name: string, value: number, { points, radius }: Stroke): Promise<Outcome> {
    return this.command(async (run) => {
      const { cells, origin, spacing } = run.simulation.plan;
      const { data } = await run.simulation.field(name);
      // One axis at a time, with what is left of the radius squared.
      const fill = (point: number[], axis: number, outer: number, left: number): void => {
        const [centre, reach] = [(point[axis] - origin[axis]) / spacing[axis] - 0.5, Math.sqrt(left) / spacing[axis]];
        const last = Math.min(cells[axis] - 1, centre + reach);
        for (let index = Math.max(0, Math.ceil(centre - reach)); index <= last; index++) {
          const cell = outer * cells[axis] + index;
          if (axis === 0) data[cell] = value;
          else fill(point, axis - 1, cell, left - ((index - centre) * spacing[axis]) ** 2);
        }
      };
      for (const point of points) fill(point, cells.length - 1, 0, radius * radius);
      await run.simulation.setField(name, data);
      run.summary = await run.simulation.summary();
    });
  }

  /** The files of a run, and the case, as a zip archive. */
  archive(): Promise<Outcome<Blob>> {
    return this.command(async ({ simulation, source }) => {
      const entries: [string, Uint8Array][] = [];
      const name = /\.json$/i.test(source.name) ? "case.json" : "case.yaml";
      for (const [file, blob] of [...(await resultFiles(simulation)), [name, new Blob([source.text])] as const])
        entries.push([file, new Uint8Array(await blob.arrayBuffer())]);
      return new Blob([zipSync(Object.fromEntries(entries), { level: 1 }) as BlobPart], { type: "application/zip" });
    });
  }

  /** The text that an archive holds, once sliders have changed it. */
  setText(text: string): void {
    if (this.run) this.run.source = { ...this.run.source, text };
  }

  private inTurn<Value>(task: () => Promise<Value>): Promise<Value> {
    const result = this.queue.then(task);
    this.queue = result.catch(() => undefined);
    return result;
  }

  private command<Value>(action: (run: Run) => Promise<Value>): Promise<Outcome<Value>> {
    return this.inTurn(() =>
      attempt(async () => {
        if (!this.run) throw new Error("There is no run yet. Mend the case, and apply it.");
        const value = await action(this.run);
        await this.publish(this.run);
        return value;
      }),
    );
  }

  private async change(run: Run, definition: Case, apply: () => Promise<void>): Promise<boolean> {
    try {
      await apply();
    } catch {
      // This throws if the fault is the case's own.
      await checkCase(definition, run.options);
      return false;
    }
    Object.assign(run, { definition, summary: await run.simulation.summary(), fault: undefined });
    return true;
  }

  private async extend(run: Run): Promise<void> {
    const { simulation, definition, span, summary } = run;
    if (summary.status !== "finished" || span === null || summary.gas) return;
    const longer = { ...definition, time: { ...definition.time, end: summary.time + span } };
    await simulation.setCase(longer);
    Object.assign(run, { definition: longer, summary: await simulation.summary() });
  }

  private async loop(): Promise<void> {
    if (this.isLooping) return;
    this.isLooping = true;
    let [target, previous] = [0, performance.now()];
    while (this.isPlaying) {
      const started = performance.now();
      await this.inTurn(async () => {
        const { run } = this;
        if (!run || !this.isPlaying) return;
        const { time, steps, plan } = run.simulation;
        const gain = this.isPaced && run.span !== null ? (run.span * (started - previous + 1)) / WATCHED_RUN : Infinity;
        // What a slow machine fails to do is not made up for later.
        target = Math.min(Math.max(target, time - plan.dt / 2), time + plan.dt / 2) + gain;
        await this.advance(run, target);
        const pace =
          (1000 * (run.simulation.steps - steps)) / Math.max(FRAME, started - previous, performance.now() - started);
        this.pace += (pace - this.pace) / (this.pace > 0 ? 8 : 1);
        await this.publish(run);
      });
      previous = started;
      await pause(FRAME - (performance.now() - started));
    }
    this.isLooping = false;
  }

  private async advance(run: Run, until: number): Promise<void> {
    const signal = AbortSignal.timeout(Math.round(Math.max(FRAME, SOLVER_SHARE * this.frameCost)));
    const onProgress = ({ fraction }: { fraction: number }): void => {
      run.fraction = fraction;
    };
    try {
      run.summary = await run.simulation.run({ until, signal, onProgress });
    } catch (error) {
      run.fault = faultOf(error);
    }
    if (run.fault || run.summary.status !== "interrupted") this.isPlaying = false;
  }

  /** Undefined if the view has no velocity. On a large grid the paths are renewed less often than the picture. */
  private async pathsOf({ simulation, definition }: Run): Promise<Picture["paths"] | undefined> {
    const { view, paths } = this;
    const started = performance.now();
    if (this.isPlaying && paths?.view === view && started < paths.expires) return paths.lines;
    const { plan } = simulation;
    const isSolved = plan.fields.includes("velocity") && plan.cells.length > 1;
    const given = isSolved ? undefined : await givenVelocity(definition, view.field, plan);
    if (!isSolved && !given) return undefined;
    const lines = view.overlay === "none" ? [] : pathsOf(plan, given ?? (await simulation.field("velocity")), view);
    this.paths = { view, lines, expires: started + PATH_SHARE * (performance.now() - started) };
    return lines;
  }

  /** Sends the present state, unless the page is still busy with an earlier one. */
  private async publish(run: Run): Promise<void> {
    const { simulation, summary, fraction, fault } = run;
    this.isBehind = this.isShowing;
    const { view, isPlaying, pace } = this;
    if (this.isShowing || !view.field) return;
    const { plan } = simulation;
    // The first picture does not wait for the flow's paths.
    const paths = run.wasShown ? await this.pathsOf(run) : undefined;
    [this.isBehind, run.wasShown] = [!run.wasShown, true];
    const started = performance.now();
    const picture = { ...pictureOf(plan, await simulation.field(view.field), view), paths: paths ?? [] };
    const probes = isPlaying && started - this.probesSent < PROBE_INTERVAL ? undefined : await simulation.probes();
    if (probes) this.probesSent = started;
    this.frameCost = performance.now() - started;
    this.isShowing = true;
    const frame: Frame = {
      plan,
      summary,
      isPlaying,
      fraction,
      pace,
      picture,
      hasVelocity: paths !== undefined,
      probes,
      fault,
    };
    void this.show(transfer(frame, [picture.values.buffer, picture.pixels.buffer])).finally(() => {
      this.isShowing = false;
      if (this.isBehind && !this.isPlaying) void this.command(async () => undefined);
    });
  }
}
