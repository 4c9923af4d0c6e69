import { gatherNumbers, greatest, together } from "../blocks/ranks.ts";
import type { Case } from "../index.ts";
import { bytesOf } from "../io/binary.ts";
import { npyHeader } from "../io/npy.ts";
import { encodePvd, encodePvti, type Layers, layOutVti, vtiValues } from "../io/vtk.ts";
import type { Field, PlanReport, Simulation } from "../simulation/types.ts";
import { fileStems } from "./file-stems.ts";
import { FRAMES, type OutputFolder } from "./output-folder.ts";

/** A run in several blocks is read in parts of about this many cells. */
const CELLS_PER_PART = 2 ** 22;

/** A VTK file of which this rank writes a part, and whether it writes the text around the values too. */
interface Volume {
  name: string;
  layers: Layers;
  isFramed: boolean;
}

/**
 * Writes a simulation's fields, each rank its own layers. Every output replaces the final files, so the last good state
 * is on disk whatever ends the run, and no copy of it stays in memory.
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
    const { simulation, folder } = this;
    const { plan, time, steps } = simulation;
    const isFrame = isDue && this.hasFrames && folder.frames.at(-1)?.steps !== steps;
    if (this.latest?.steps === steps && !isFrame) return;
    const number = frameNumber(folder.frames.length);
    const namesOf = (stem: string, format: string, final = stem): string[] => [
      `${final}.${format}`,
      ...(isFrame && this.formats.includes(format) ? [`${FRAMES}/${stem}_${number}.${format}`] : []),
    ];
    const forms = new Map<string, Field>();
    for (const name of plan.fields) forms.set(name, await simulation.field(name, { layers: [0, 0] }));

    // With several ranks, each has a piece of its own, and only the final state is also kept as one file.
    const { rank, count } = folder.ranks;
    const shares = sharesOf(plan);
    const images = namesOf("fields", "vti", "final");
    const piecesOf = (image: string): Volume[] =>
      shares.map((layers, owner) => ({ name: image.replace(/\.vti$/, `_${owner}.vti`), layers, isFramed: true }));
    const layers: Layers = [0, plan.cells[plan.cells.length - 1]];
    const wholes = images.slice(0, count > 1 ? 1 : 2).map((name) => ({ name, layers, isFramed: rank === 0 }));
    const pieces = count > 1 ? images.map(piecesOf) : [];
    const arrays = new Map(plan.fields.map((name) => [name, namesOf(this.stems.get(name) as string, "npy")]));
    folder.beginDrafts([...[...arrays.values()].flat(), ...[...wholes, ...pieces.flat()].map(({ name }) => name)]);
    try {
      const volumes = [...wholes, ...pieces.flatMap((all) => all[rank] ?? [])];
      if (!(await this.fill(forms, arrays, volumes))) return;
      if (isFrame) folder.beginFrame({ steps, time });
      folder.publishDrafts();
    } finally {
      folder.endDrafts();
    }
    for (const [at, all] of pieces.entries())
      folder.write(images[at].replace(/vti$/, "pvti"), encodePvti({ grid: plan, time, fields: forms }, all));

    const wantsPictures = this.formats.includes("png") && (this.hasFrames || steps > 0);
    for (const name of wantsPictures ? plan.fields : []) {
      const picture = await this.picture(name);
      for (const file of namesOf(this.stems.get(name) as string, "png")) folder.write(file, picture);
    }
    const series = folder.frames
      .flatMap(({ time }, frame) =>
        ["vti", "pvti"].map((type) => ({ time, file: `${FRAMES}/fields_${frameNumber(frame)}.${type}` })),
      )
      .filter(({ file }) => folder.holds(file));
    if (series.length > 0) folder.write("series.pvd", encodePvd(series));
    this.latest = { time, steps };
  }

  /** Puts this rank's layers into the drafts. Returns whether the fields are sound. */
  private async fill(forms: Map<string, Field>, arrays: Map<string, string[]>, volumes: Volume[]): Promise<boolean> {
    const { simulation, folder } = this;
    const { plan, time } = simulation;
    const { ranks } = folder;
    const [depth, ...others] = plan.cells.toReversed();
    const area = others.reduce((product, count) => product * count, 1);
    const [from, to] = sharesOf(plan)[ranks.rank] ?? [0, 0];
    const thickness = plan.blocks ? Math.ceil(CELLS_PER_PART / area) : depth;
    const parts = greatest(ranks, Math.ceil((to - from) / thickness));
    const layouts = volumes.map(({ layers }) => layOutVti({ grid: plan, time, fields: forms }, layers));
    together(ranks, () => {
      for (const [at, { name, isFramed }] of volumes.entries())
        for (const { bytes, offset } of isFramed ? layouts[at].frame : []) folder.writeDraft(name, bytes, offset);
    });
    for (const [index, [name, form]] of [...forms].entries()) {
      const header = npyHeader({ ...form, shape: form.shape.with(0, depth) });
      let holes = 0;
      for (let part = 0; part < parts; part++) {
        const [first, last] = [part, part + 1].map((count) => Math.min(from + count * thickness, to));
        const field = await simulation.field(name, { layers: [first, last] });
        holes += countNonFinite(field.data);
        together(ranks, () => {
          if (first === last) return;
          for (const file of arrays.get(name) ?? []) {
            if (first === 0) folder.writeDraft(file, header, 0);
            folder.writeDraft(
              file,
              bytesOf(field.data),
              header.length + (first * field.data.byteLength) / (last - first),
            );
          }
          let done = 0;
          for (const bytes of vtiValues(field, plan)) {
            for (const [at, volume] of volumes.entries())
              folder.writeDraft(volume.name, bytes, layouts[at].offsetOf(index, first) + done);
            done += bytes.length;
          }
        });
      }
      holes = gatherNumbers(ranks, [holes]).reduce((sum, [count]) => sum + count, 0);
      if (!this.latest) this.solidCells.set(name, holes);
      if (holes !== this.solidCells.get(name)) return false;
    }
    return true;
  }

  /** The first rank draws it. In 3D it needs only the middle layer. */
  private async picture(name: string): Promise<Uint8Array[]> {
    const { plan, time } = this.simulation;
    const [depth, isDrawer] = [plan.cells[plan.cells.length - 1], this.folder.ranks.rank === 0];
    const [from, to] = plan.cells.length === 3 ? [depth >> 1, (depth >> 1) + 1] : [0, depth];
    const field = await this.simulation.field(name, { layers: [from, isDrawer ? to : from] });
    if (!isDrawer) return [];
    const { plotField } = await import("../io/picture/plot.ts");
    const { cells, spacing, origin } = plan;
    const shifted = origin.with(-1, origin[cells.length - 1] + from * spacing[cells.length - 1]);
    return [plotField(name, field, { cells: cells.with(-1, to - from), spacing, origin: shifted }, time)];
  }
}

/** The layers of each rank that has any. */
function sharesOf({ blocks, cells }: PlanReport): Layers[] {
  const shares: Layers[] = [];
  for (const { rank, from, to } of blocks ?? [{ rank: 0, from: 0, to: cells[cells.length - 1] }])
    shares[rank] = [shares[rank]?.[0] ?? from, to];
  return shares;
}

function frameNumber(frame: number): string {
  return String(frame).padStart(6, "0");
}

function countNonFinite(data: Field["data"]): number {
  let count = 0;
  for (let i = 0; i < data.length; i++) if (!Number.isFinite(data[i])) count++;
  return count;
}
