import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileStems } from "../file-stems.ts";
import { ignoresCase, readRecord } from "../output-folder.ts";
import { type Convergence, convergenceOf } from "./convergence.ts";
import { fieldChanges } from "./field-changes.ts";
import type { Item } from "./items.ts";
import { type ItemRecord, type Result, writeText } from "./records.ts";
import { numbersOf } from "./table.ts";

/** Keeps a study's findings in its finest run's folder, so that no later batch reads the fields again. */
const CACHE = ".advecta-study";
/** Relative changes below these are round-off, or what a steady run leaves undone. */
const NOISE = { f32: 1e-5, f64: 1e-11 };
const STEADY_NOISE = 1e-7;
/** These describe the run, and not the solution. */
const NOT_A_RESULT = /^(time|steps|dt|mlups)$|\.(balanceError|limitedShare)$/;
const ERROR_NORM = /\.error\.(l1|l2|max)$/;

/** How one quantity, or one whole field, changes as the grid is refined. */
export interface Finding extends Convergence {
  /** The study's coarsest run. */
  name: string;
  quantity: string;
  /** On the finest grid; of a field, its root mean square. */
  value: number;
}

/** From a study's three finest runs; nothing unless all of those gave an answer. */
export function studyFindings(directory: string, study: Item[], resultOf: (item: Item) => Result): Finding[] {
  const items = study.slice(-3);
  const results = items.map(resultOf);
  const hasAnswer = ({ summary }: Result): boolean => summary?.status === "finished" || summary?.status === "converged";
  if (items.length < 3 || !results.every(hasAnswer)) return [];
  const folders = items.map(({ name }) => join(directory, name));
  const key = [study[0].name, ...results.map(({ seal }) => seal)].join(" ");
  const cached = readRecord<{ key: string; findings: Finding[] }>(folders[2], CACHE);
  if (cached?.key === key) return cached.findings;

  const grids = results.map(({ grid }) => grid as NonNullable<ItemRecord["grid"]>);
  const ratio = items[2].refinement / items[1].refinement;
  const noise = Math.max(NOISE[grids[2].precision], results[2].summary?.status === "converged" ? STEADY_NOISE : 0);
  const fields = [...fileStems(grids[2].fields, ignoresCase(folders[2]))].flatMap(([field, stem]) => {
    const files = folders.map((folder) => join(folder, `${stem}.npy`));
    if (!files.every(existsSync)) return [];
    const { earlier, later, size } = fieldChanges(files, grids);
    const finding = { quantity: `field ${field}`, value: size, ...convergenceOf(earlier, later, ratio, noise * size) };
    return Number.isNaN(size) ? [] : [finding];
  });
  const volume = grids[2].cells.reduce((product, count, axis) => product * count * grids[2].spacing[axis], 1);
  const findings = [...fields, ...numberFindings(results.map(numbersOf), ratio, noise, volume)].map((finding) => ({
    name: study[0].name,
    ...finding,
  }));
  writeText(join(folders[2], CACHE), JSON.stringify({ key, findings }));
  return findings;
}

function numberFindings(
  levels: Map<string, number>[],
  ratio: number,
  noise: number,
  volume: number,
): Omit<Finding, "name">[] {
  const finest = [...levels[2]].filter(([quantity]) => !NOT_A_RESULT.test(quantity));
  // A flux or a force that should vanish is noise beside the others of its kind.
  const kindOf = (quantity: string): string =>
    quantity.replace(/(boundaryFlux|force|flowRate)\..*|\.(min|max)$|(\.[xyz]+)?@.*/, "$1");
  const sizes = new Map<string, number>();
  for (const [quantity, value] of finest)
    sizes.set(kindOf(quantity), Math.max(sizes.get(kindOf(quantity)) ?? 0, Math.abs(value)));
  return finest.flatMap(([quantity, value]): Omit<Finding, "name">[] => {
    const [coarse, middle] = levels.map((level) => level.get(quantity) ?? Number.NaN);
    if (!Number.isFinite(coarse + middle + value)) return [];
    if (!ERROR_NORM.test(quantity)) {
      // So is a total in which the values cancel.
      const amount = quantity.endsWith(".total") ? volume * (sizes.get(quantity.replace(/\.total$/, "")) ?? 0) : 0;
      const floor = noise * Math.max(sizes.get(kindOf(quantity)) as number, amount);
      return [{ quantity, value, ...convergenceOf(middle - coarse, value - middle, ratio, floor, value) }];
    }
    // Against an exact solution, the error is known, and two grids give the order.
    const isSettled = Math.max(middle, value) <= noise * (sizes.get(quantity.replace(ERROR_NORM, "")) ?? 0);
    const order = isSettled || !(middle * value > 0) ? null : Math.log(middle / value) / Math.log(ratio);
    const trend = order === null ? "settled" : order > 0 ? "converging" : "diverging";
    return [{ quantity, value, trend, order, error: value, extrapolated: null }];
  });
}
