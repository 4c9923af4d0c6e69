import {
  createSimulation,
  type PermeabilityOptions,
  type PermeabilityResult,
  permeability,
  type SampleProgress,
  type TortuosityResult,
  tortuosity,
  type Voxels,
} from "../../src/index.ts";
import { readImage, readMesh, readSlices } from "../../src/io/read/index.ts";
import { figure } from "../format.ts";
import type { Outcome, Picture, ScanReport, Slice } from "../protocol.ts";
import { attempt, MEMORY_LIMIT, readable } from "./outcome.ts";
import { type Data, extremes, pictureOf } from "./picture.ts";

/** An image with more labels than this is taken to hold grey levels. */
const MOST_LABELS = 12;
/** In a coloured image, a label from here up is this plus 0xRRGGBB. */
const FIRST_COLOUR = 2 ** 24;

export type Request = Pick<PermeabilityOptions, "pore" | "axis"> & { voxel?: number };

/** A scan or a mesh, and what has been measured on it. */
export class Scan {
  private image: Voxels = { data: new Uint8Array(1), shape: [1] };
  private readonly fields = new Map<string, Data>();

  /** One image or mesh, or the slices of a stack. A mesh gets `resolution` voxels along its longest side. */
  open(files: File[], resolution: number): Promise<Outcome<ScanReport>> {
    return attempt(async () => {
      const slices = readable(files.map((file) => [file.name, file]));
      const [{ name, read }] = slices;
      this.fields.clear();
      if (slices.length === 1 && /\.stl$/i.test(name)) return this.voxelise(readMesh(await read(), name), resolution);
      const volume = slices.length > 1 ? await readSlices(slices, "slices") : await readImage(await read(), name);
      this.image = volume;
      const { shape, spacing = [], spacingUnit, notes } = volume;
      const sizes = spacing.filter((_, axis) => shape[axis] > 1);
      const isCubic = sizes.every((size) => Math.abs(size / sizes[0] - 1) < 0.01);
      const { note, pore } = describeLabels(volume);
      const caveat = isCubic ? [] : ["The file's voxels are not cubes, but are taken as such. Resample the image."];
      const voxel = spacingUnit && isCubic ? sizes[0] : undefined;
      return { kind: "image", shape, voxel, notes: [note, ...notes, ...caveat], pore };
    });
  }

  /** Of the labels, or of a field that a measurement left. */
  picture(field: string, slice: Slice): Picture {
    const { data, shape } = this.image;
    const grid = { cells: shape, spacing: shape.map(() => 1), origin: shape.map(() => 0) };
    const solved = this.fields.get(field);
    const view = { field: solved ? field : "label", component: -1, slice, overlay: "none" } as const;
    return pictureOf(grid, solved ?? { data, shape }, view, solved ? undefined : "grey");
  }

  /** The permeability if a voxel's size is given, and else the tortuosity. */
  measure(
    { voxel, ...request }: Request,
    report: (progress: SampleProgress) => void,
  ): Promise<Outcome<{ result: TortuosityResult | PermeabilityResult; fields: string[] }>> {
    return attempt(async () => {
      this.fields.clear();
      const options = {
        ...request,
        memoryLimit: MEMORY_LIMIT,
        onProgress: (progress: SampleProgress): void => void report(progress),
        onFields: (axis: string, fields: Record<string, Data>): void => {
          for (const [name, field] of Object.entries(fields)) this.fields.set(`${name}, along ${axis}`, field);
        },
      };
      const result = await (voxel === undefined
        ? tortuosity(this.image, options)
        : permeability(this.image, { ...options, voxel }));
      return { result, fields: [...this.fields.keys()] };
    });
  }

  /** The solver's own voxels of the mesh, in its bounding box: a solid's cells are those that hold no value. */
  private async voxelise(mesh: Float64Array, resolution: number): Promise<ScanReport> {
    const bounds = [0, 1, 2].map((axis) => extremes(mesh.filter((_, at) => at % 3 === axis)));
    const voxel = Math.max(...bounds.map(([low, high]) => high - low)) / resolution;
    const cells = bounds.map(([low, high]) => Math.max(1, Math.round((high - low) / voxel)));
    const origin = bounds.map(([low, high], axis) => (low + high - cells[axis] * voxel) / 2);
    const simulation = await createSimulation(
      {
        domain: { size: cells.map((count) => count * voxel), cells, origin },
        regions: { part: { mesh, solid: true } },
        scalars: { c: {} },
        time: { end: 1 },
      },
      { threads: 1, precision: "f32", memoryLimit: MEMORY_LIMIT },
    );
    const { data } = await simulation.field("c");
    const { warnings } = simulation.plan;
    await simulation.dispose();
    this.image = { data: Uint8Array.from(data, (value) => Number(Number.isNaN(value))), shape: cells };
    const note = `${mesh.length / 9} triangles. The sample is their bounding box: label 1 is inside the mesh, and 0 outside.`;
    return {
      kind: "mesh",
      shape: cells,
      voxel,
      notes: [note, describeLabels(this.image).note, ...warnings],
      pore: "0",
    };
  }
}

function describeLabels({ data, coloured }: Voxels): { note: string; pore: string } {
  const counts = new Map<number, number>();
  for (let at = 0; at < data.length && counts.size <= MOST_LABELS; at++)
    counts.set(data[at], (counts.get(data[at]) ?? 0) + 1);
  const named = (label: number): string =>
    coloured && label >= FIRST_COLOUR ? `#${(label - FIRST_COLOUR).toString(16).padStart(6, "0")}` : String(label);
  if (counts.size > MOST_LABELS) {
    const [low, high] = extremes(data).map(named);
    return { note: `The levels run from ${low} to ${high}. Give the pores' range, as ${low}..LEVEL.`, pore: "" };
  }
  const sorted = [...counts].sort(([a], [b]) => a - b);
  const shares = sorted.map(([label, count]) => `${named(label)} (${figure((100 * count) / data.length, 3)}%)`);
  return { note: `Labels: ${shares.join(", ")}.`, pore: named(sorted[0][0]) };
}
