import { DataError, listSome } from "./data-error.ts";
import { type ImageOptions, readImage } from "./image.ts";
import { Stack } from "./stack.ts";
import { formatShape, type Volume } from "./volume.ts";

/** A file of a folder. It is read only if it is a slice. */
export interface SliceFile {
  name: string;
  read(): Promise<Uint8Array>;
}

const IMAGE = /\.(tiff?|png|npy|vti)$/i;
const RAW = /\.(raw|bin|dat)$/i;
const SYSTEM_FILE = /^(\.|thumbs\.db$|desktop\.ini$)/i;

/** Stacks the numbered slices among `files` along z, in the order of their numbers. `name` is the folder's. */
export async function readSlices(
  files: readonly SliceFile[],
  name: string,
  options: ImageOptions = {},
): Promise<Volume> {
  const visible = files.filter((file) => !SYSTEM_FILE.test(file.name));
  const { slices, notes } = orderSlices(visible, options.raw ? RAW : IMAGE, name);
  const stack = new Stack(name, slices.length);
  let axes: string[] = [];
  for (const file of slices) {
    const path = `${name.replace(/[\\/]$/, "")}/${file.name}`;
    const slice = await readImage(await file.read(), path, options);
    if (slice.shape.length < 2 || (slice.shape[2] ?? 1) > 1) {
      const problem = `it is ${formatShape(slice.shape)}, not a single slice`;
      throw new DataError(path, problem, "Give this file itself, or a folder of 2D slices");
    }
    stack.add({ ...slice, shape: slice.shape.slice(0, 2) }, file.name);
    axes = slice.axes?.slice(0, 2) ?? [];
  }
  const volume = stack.finish();
  const range = `files from ${slices[0].name} to ${slices[slices.length - 1].name}`;
  return { ...volume, name, axes: [...axes, range], notes: [...notes, ...volume.notes] };
}

function orderSlices(files: SliceFile[], extension: RegExp, folder: string): { slices: SliceFile[]; notes: string[] } {
  const series = new Map<string, SliceFile[]>();
  for (const file of files.filter(({ name }) => extension.test(name) && /\d/.test(name))) {
    const pattern = file.name.toLowerCase().replace(/\d+/g, "#").replace(/tiff$/, "tif");
    const members = series.get(pattern) ?? [];
    members.push(file);
    series.set(pattern, members);
  }
  const [largest, second] = [...series.values()].sort((a, b) => b.length - a.length);
  if (!largest) {
    const found = files.length > 0 ? `, only ${listSome(files.map(({ name }) => name))}` : "";
    const remedy = "Give an image file, or a folder of files such as slice1.tif, slice2.tif";
    throw new DataError(folder, `it holds no numbered slices${found}`, remedy);
  }
  const mixed = (a: SliceFile, b: SliceFile): DataError =>
    new DataError(folder, `${a.name} and ${b.name} belong to different series`, "Keep one series in the folder");
  // A lone preview beside a series is common; anything more leaves the choice to the user.
  if (second && (second.length > 1 || largest.length === 1)) throw mixed(largest[0], second[0]);

  const numbered = largest.map((file) => ({ file, numbers: (file.name.match(/\d+/g) ?? []).map(Number) }));
  const [{ numbers: model }] = numbered;
  const varies = (place: number): boolean => numbered.some(({ numbers }) => numbers[place] !== model[place]);
  const counter = Math.max(
    model.findLastIndex((_, place) => varies(place)),
    0,
  );
  const stranger = numbered.find(({ numbers }) => numbers.slice(0, counter).join() !== model.slice(0, counter).join());
  if (stranger) throw mixed(largest[0], stranger.file);
  numbered.sort((a, b) => a.numbers[counter] - b.numbers[counter]);
  const slices = numbered.map(({ file }) => file);
  const steps = numbered.slice(1).map(({ numbers }, index) => numbers[counter] - numbered[index].numbers[counter]);
  const step = checkSteps(steps, slices, folder);

  const chosen = new Set(slices);
  const others = files.filter((file) => !chosen.has(file)).map(({ name }) => name);
  const notes = others.length > 0 ? [`Left out, as not part of the series: ${listSome(others.sort())}.`] : [];
  if (step > 1) notes.push(`The slices are numbered in steps of ${step}; check that the voxels are as deep as wide.`);
  return { slices, notes };
}

/** The one step between the slices' numbers. A lost slice would silently shorten the sample. */
function checkSteps(steps: number[], slices: SliceFile[], folder: string): number {
  const step = steps.reduce((least, next) => Math.min(least, next), steps[0] ?? 1);
  const pair = (index: number): string => `${slices[index].name} and ${slices[index + 1].name}`;
  if (step === 0) throw new DataError(folder, `${pair(steps.indexOf(0))} have the same number`, "Remove one of them");
  const gaps = steps.flatMap((next, index) => (next === step ? [] : [`between ${pair(index)}`]));
  if (gaps.length > 0) {
    const remedy = "Add the missing slices, or renumber the files if none is missing";
    throw new DataError(folder, `slices are missing ${listSome(gaps, 3)}`, remedy);
  }
  return step;
}
