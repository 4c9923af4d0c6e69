import type { Case } from "../index.ts";
import { encodeNpy } from "../io/npy.ts";
import type { Snapshot } from "../io/snapshot.ts";
import { encodePvd, encodeVti } from "../io/vtk.ts";
import type { Field, Simulation } from "../simulation/types.ts";
import { fileStems } from "./file-stems.ts";
import { FRAMES, type OutputFolder } from "./output-folder.ts";

/**
 * Writes a simulation's fields. Every output replaces the final files, so the last good state is on disk whatever
 * ends the run, and no copy of it stays in memory.
 */
export class FieldWriter {
  readonly warnings: string[];
  /** The state that the final files hold. */
  latest?: { time: number; steps: number };
  private readonly stems: Map<string, string>;
  private readonly formats: readonly string[];
  private readonly hasFrames: boolean;
  private readonly solidCells = new Map<string, number>();

  constructor(
    private readonly simulation: Simulation,
    private readonly folder: OutputFolder,
    output: Case["output"],
  ) {
    this.formats = output?.formats ?? ["vti"];
    this.hasFrames = output?.every !== undefined;
    this.stems = fileStems(simulation.plan.fields, folder.ignoresCase);
    this.warnings = [...this.stems]
      .filter(([name, stem]) => name !== stem)
      .map(
        ([name, stem]) =>
          `The field ${name} is written as ${stem}.npy: its own name is too long, or taken on this file system.`,
      );
  }

  /** Writes the present state, unless it is already written or has blown up. Only what is `due` joins the series. */
  async write(isDue: boolean): Promise<void> {
    const { plan, time, steps } = this.simulation;
    const isFrame = isDue && this.hasFrames && this.folder.frames.at(-1)?.steps !== steps;
    if (this.latest?.steps === steps && !isFrame) return;
    const fields = new Map<string, Field>();
    for (const name of plan.fields) {
      const field = await this.simulation.field(name);
      const holes = countNonFinite(field.data);
      if (!this.latest) this.solidCells.set(name, holes);
      if (holes !== this.solidCells.get(name)) return;
      fields.set(name, field);
    }
    const snapshot: Snapshot = { grid: plan, time, fields };
    const number = frameNumber(this.folder.frames.length);
    if (isFrame) this.folder.beginFrame({ steps, time });
    const inFrames = (format: string): boolean => isFrame && this.formats.includes(format);
    const wantsPictures = this.formats.includes("png") && (this.hasFrames || steps > 0);

    for (const [name, field] of fields) {
      const stem = this.stems.get(name);
      this.folder.write(`${stem}.npy`, encodeNpy(field));
      if (inFrames("npy")) this.folder.write(`${FRAMES}/${stem}_${number}.npy`, encodeNpy(field));
      if (!wantsPictures) continue;
      const { plotField } = await import("../io/picture/plot.ts");
      const picture = [plotField(name, field, plan, time)];
      this.folder.write(`${stem}.png`, picture);
      if (inFrames("png")) this.folder.write(`${FRAMES}/${stem}_${number}.png`, picture);
    }
    this.folder.write("final.vti", encodeVti(snapshot));
    if (inFrames("vti")) this.folder.write(`${FRAMES}/fields_${number}.vti`, encodeVti(snapshot));
    const series = this.folder.frames
      .map(({ time }, frame) => ({ time, file: `${FRAMES}/fields_${frameNumber(frame)}.vti` }))
      .filter(({ file }) => this.folder.holds(file));
    if (series.length > 0) this.folder.write("series.pvd", encodePvd(series));
    this.latest = { time, steps };
  }
}

function frameNumber(frame: number): string {
  return String(frame).padStart(6, "0");
}

function countNonFinite(data: Field["data"]): number {
  let count = 0;
  for (let i = 0; i < data.length; i++) if (!Number.isFinite(data[i])) count++;
  return count;
}
