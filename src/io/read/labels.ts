import {
  countMarked,
  describeLabels,
  type LabelRange,
  type Labels,
  labelRanges,
  maskOfLabels,
} from "../../geometry/labels.ts";
import { DataError } from "./data-error.ts";
import { formatShape, type Volume } from "./volume.ts";

/** Parses `0`, `0,2`, `0..89`, `#ff0000` and mixtures of them. `name` is the image's, for messages. */
export function parseLabels(labels: Labels, name = "image"): LabelRange[] {
  return labelRanges(labels, (problem, remedy) => new DataError(name, problem, remedy));
}

/** 1 in each voxel that has one of the labels. Every label or range must occur. */
export function selectLabels(volume: Volume, labels: Labels): Uint8Array {
  return maskOfLabels(volume, labels, (problem, remedy) => new DataError(volume.name ?? "image", problem, remedy));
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
  if (pore) lines.push(`Porosity: ${Number((countMarked(pore) / pore.length).toPrecision(6))}`);
  return [...lines, ...volume.notes];
}
