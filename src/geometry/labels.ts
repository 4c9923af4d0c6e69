import type { NumericArray } from "../symbolic/expression.ts";

/** Values on a box of voxels, as the image readers give them. */
export interface Voxels {
  /** With x fastest. */
  data: NumericArray;
  /** `[nx, ny, nz]`; 1D and 2D data have fewer entries. */
  shape: number[];
  /** The file or folder, for messages. */
  name?: string;
  /** Whether labels from 2^24 up stand for colours. */
  coloured?: boolean;
}

/** `0`, `"0,2"`, `"0..89"`, `"#ff0000"`, or a list of them. */
export type Labels = string | number | (string | number)[];

/** Makes the error that names the file or the key at fault. */
export type Fault = (problem: string, remedy: string) => Error;

/** The labels from `low` to `high`, both included. */
export interface LabelRange {
  low: number;
  high: number;
  text: string;
}

/**
 * A grey pixel's label is its level, and any other's is this plus 0xRRGGBB. Unlike brightness, that never merges two
 * phases, and unlike numbering the colours, it means the same in every slice.
 */
export const FIRST_COLOUR = 2 ** 24;
export const GREY_STEP = 0x010101;

const NUMBER = String.raw`[+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?`;
const RANGE = new RegExp(String.raw`^(${NUMBER})(?:\s*\.\.\s*(${NUMBER}))?$`, "i");
const MAX_LISTED = 16;

export function labelOfColour(rgb: number): number {
  return rgb % GREY_STEP === 0 ? rgb / GREY_STEP : FIRST_COLOUR + rgb;
}

export function formatColour(rgb: number): string {
  return `#${rgb.toString(16).padStart(6, "0")}`;
}

export function labelRanges(labels: Labels, fault: Fault): LabelRange[] {
  return String(labels)
    .split(",")
    .map((part): LabelRange => {
      const text = part.trim();
      if (/^#[\da-f]{6}$/i.test(text)) {
        const label = labelOfColour(Number.parseInt(text.slice(1), 16));
        return { low: label, high: label, text };
      }
      const [, first, last = first] = RANGE.exec(text) ?? [];
      if (first === undefined) {
        const shown = JSON.stringify(text.slice(0, 40));
        throw fault(`${shown} is not a label or a range`, "Write labels as 0, as 0,2 or as 0..89");
      }
      const [low, high] = [Number(first), Number(last)];
      if (low > high) throw fault(`the range ${text} runs backwards`, `Write ${last}..${first}`);
      return { low, high, text };
    });
}

/** 1 in each voxel that has one of the labels. Every label or range must occur. */
export function maskOfLabels(voxels: Voxels, labels: Labels, fault: Fault): Uint8Array {
  const { data } = voxels;
  const mask = new Uint8Array(data.length);
  // In single precision, the voxel that is printed as 0.1 is not the double 0.1.
  const round = data instanceof Float32Array ? Math.fround : Number;
  for (const { low, high, text } of labelRanges(labels, fault)) {
    if (mark(data, round(low), round(high), mask)) continue;
    const problem = low === high ? `label ${text} does not occur` : `no label in ${text} occurs`;
    throw fault(problem, `Choose from those that do: ${describeLabels(voxels)}`);
  }
  return mask;
}

export function countMarked(mask: Uint8Array): number {
  let count = 0;
  for (let voxel = 0; voxel < mask.length; voxel++) count += mask[voxel];
  return count;
}

/** Swaps 0 and 1, in place. */
export function invertMask(mask: Uint8Array): Uint8Array {
  for (let voxel = 0; voxel < mask.length; voxel++) mask[voxel] ^= 1;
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

export function describeLabels({ data, coloured }: Voxels): string {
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
