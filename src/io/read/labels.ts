import type { NumericArray } from "../../symbolic/expression.ts";
import { FIRST_COLOUR, formatColour, labelOfColour } from "./colours.ts";
import { DataError, quote } from "./data-error.ts";
import { formatShape, type Volume } from "./volume.ts";

/** The labels from `low` to `high`, both included. */
export interface LabelRange {
  low: number;
  high: number;
  text: string;
}

const NUMBER = String.raw`[+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?`;
const RANGE = new RegExp(String.raw`^(${NUMBER})(?:\s*\.\.\s*(${NUMBER}))?$`, "i");
const MAX_LISTED = 16;

/** Parses `0`, `0,2`, `0..89`, `#ff0000` and mixtures of them. `name` is the image's, for messages. */
export function parseLabels(spec: string | number, name = "image"): LabelRange[] {
  return String(spec)
    .split(",")
    .map((part): LabelRange => {
      const text = part.trim();
      if (/^#[\da-f]{6}$/i.test(text)) {
        const label = labelOfColour(Number.parseInt(text.slice(1), 16));
        return { low: label, high: label, text };
      }
      const [, first, last = first] = RANGE.exec(text) ?? [];
      if (first === undefined) {
        throw new DataError(name, `${quote(text)} is not a label or a range`, "Write labels as 0, as 0,2 or as 0..89");
      }
      const [low, high] = [Number(first), Number(last)];
      if (low > high) throw new DataError(name, `the range ${text} runs backwards`, `Write ${last}..${first}`);
      return { low, high, text };
    });
}

/** 1 in each voxel that has one of the labels. Every label or range must occur. */
export function selectLabels(volume: Volume, spec: string | number): Uint8Array {
  const { data, name = "image" } = volume;
  const mask = new Uint8Array(data.length);
  // In single precision, the voxel that is printed as 0.1 is not the double 0.1.
  const round = data instanceof Float32Array ? Math.fround : Number;
  for (const { low, high, text } of parseLabels(spec, name)) {
    if (mark(data, round(low), round(high), mask)) continue;
    const problem = low === high ? `label ${text} does not occur` : `no label in ${text} occurs`;
    throw new DataError(name, problem, `Choose from those that do: ${describeLabels(volume)}`);
  }
  return mask;
}

function mark(data: NumericArray, low: number, high: number, mask: Uint8Array): boolean {
  let found = 0;
  for (let voxel = 0; voxel < data.length; voxel++) {
    const within = Number(data[voxel] >= low) & Number(data[voxel] <= high);
    mask[voxel] |= within;
    found |= within;
  }
  return found === 1;
}

/** The lines to show after a read. `pore` is a selection from `selectLabels`, and adds the porosity. */
export function describeVolume(volume: Volume, pore?: Uint8Array): string[] {
  const { shape, spacing, spacingUnit, axes = [], name = "image" } = volume;
  const meanings = shape.map((_, axis) => `${"xyz"[axis]}${axes[axis] ? ` = ${axes[axis]}` : ""}`);
  const lines = [`${name}: ${formatShape(shape)} voxels (${meanings.join(", ")})`];
  if (spacing) {
    const sizes = spacing.map((size) => Number(size.toPrecision(6)));
    lines.push(`Voxel size in the file: ${formatShape(sizes)} ${spacingUnit ?? "(no unit)"}`);
  }
  lines.push(`Labels: ${describeLabels(volume)}`);
  if (pore) {
    let count = 0;
    for (let voxel = 0; voxel < pore.length; voxel++) count += pore[voxel];
    lines.push(`Porosity: ${Number((count / pore.length).toPrecision(6))}`);
  }
  return [...lines, ...volume.notes];
}

function describeLabels({ data, coloured }: Volume): string {
  const format = (label: number): string => {
    if (coloured && label >= FIRST_COLOUR) return formatColour(label - FIRST_COLOUR);
    if (!(data instanceof Float32Array)) return String(label);
    const shortest = [6, 7, 8, 9].map((digits) => Number(label.toPrecision(digits)));
    return String(shortest.find((value) => Math.fround(value) === label) ?? label);
  };
  const counts = data.BYTES_PER_ELEMENT <= 2 ? countNarrow(data) : countWide(data);
  if (counts && counts.length <= MAX_LISTED) {
    const share = (count: number): number => Number(((100 * count) / data.length).toPrecision(3));
    return counts.map(([label, count]) => `${format(label)} (${share(count)}%)`).join(", ");
  }
  const [least, most] = counts ? [counts[0][0], counts[counts.length - 1][0]] : extremes(data);
  return `${counts?.length ?? `more than ${MAX_LISTED}`} values from ${format(least)} to ${format(most)}`;
}

type Counts = [label: number, voxels: number][];

function countNarrow(data: NumericArray): Counts {
  const ZERO = 2 ** 15;
  const histogram = new Uint32Array(3 * ZERO);
  for (let voxel = 0; voxel < data.length; voxel++) histogram[data[voxel] + ZERO]++;
  const counts: Counts = [];
  histogram.forEach((count, index) => {
    if (count > 0) counts.push([index - ZERO, count]);
  });
  return counts;
}

/** Gives up once there are too many labels to list. */
function countWide(data: NumericArray): Counts | undefined {
  const counts = new Map<number, number>();
  for (let start = 0, end = 1; start < data.length; start = end++) {
    while (end < data.length && data[end] === data[start]) end++;
    if (counts.set(data[start], (counts.get(data[start]) ?? 0) + end - start).size > MAX_LISTED) return undefined;
  }
  return [...counts].sort(([a], [b]) => Number(Number.isNaN(a)) - Number(Number.isNaN(b)) || a - b);
}

function extremes(data: NumericArray): [number, number] {
  let least = Number.POSITIVE_INFINITY;
  let most = Number.NEGATIVE_INFINITY;
  for (let voxel = 0; voxel < data.length; voxel++) {
    if (data[voxel] < least) least = data[voxel];
    if (data[voxel] > most) most = data[voxel];
  }
  return [least, most];
}
