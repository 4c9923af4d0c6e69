import { createHash } from "node:crypto";
import { parse, relative, resolve } from "node:path";
import { CaseError } from "../../errors.ts";

const MOST_ITEMS = 100_000;
const LONGEST_NAME = 100;
/** The tables' names, and those that Windows keeps for devices. */
const RESERVED = /^((results|refinement)\.(csv|json)|(con|prn|aux|nul|com\d|lpt\d)(\..*)?)$/i;
const CLOSING: Record<string, string> = { "(": ")", "[": "]", "{": "}", '"': '"', "'": "'" };

export interface Sweep {
  path: string;
  values: string[];
}

/** One run of a batch. */
export interface Item {
  /** Of its folder. It does not depend on the other values of the sweeps, so a batch can grow. */
  name: string;
  file: string;
  /** Each sweep's value, by its path. */
  sweep: Record<string, string>;
  /** How many times finer than the case's own its grid is. */
  refinement: number;
}

/** Cuts at a separator, but not inside brackets or quotes. Undefined if those are not closed. */
function splitOutside(text: string, separator: string): string[] | undefined {
  const parts = [""];
  const awaited: string[] = [];
  for (const letter of text) {
    const inner = awaited.at(-1);
    if (letter === inner) awaited.pop();
    else if (Object.hasOwn(CLOSING, letter) && inner !== '"' && inner !== "'") awaited.push(CLOSING[letter]);
    if (letter === separator && inner === undefined) parts.push("");
    else parts[parts.length - 1] += letter;
  }
  return awaited.length === 0 ? parts : undefined;
}

export function parseSweep(text: string): Sweep {
  const refuse = (problem: string, remedy: string): CaseError => new CaseError([`--sweep ${text}`], problem, remedy);
  const [path, ...rest] = splitOutside(text, "=") ?? [];
  if (path === undefined) throw refuse("a bracket or a quote is not closed", "Close it");
  const values = splitOutside(rest.join("="), ",")?.map((value) => value.trim()) ?? [];
  if (rest.length === 0 || path.trim() === "" || values.includes(""))
    throw refuse("this is not PATH=V1,V2,...", "Write, for example, parameters.k=1,2,5");
  const seen = new Set<string>();
  const repeated = values.find((value) => seen.size === seen.add(value).size);
  if (repeated !== undefined)
    throw refuse(`${repeated} is listed twice`, "List it once, and write decimals with a point");
  return { path: path.trim(), values };
}

const shortHash = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 8);

/** A readable name if that tells the item from any other, and else one that ends in a hash. */
function folderName(text: string, distinction?: string): string {
  const safe = text.replace(/[^\w.=+-]|^[.-]|\.$/g, "_").slice(0, LONGEST_NAME);
  const isPlain = safe === text && distinction === undefined && !RESERVED.test(text);
  return isPlain ? text : `${safe.replace(RESERVED, "_$&")}~${shortHash(`${distinction ?? ""}/${text}`)}`;
}

/**
 * Every file with every combination of the sweeps' values, the last sweep varying fastest. Each gives one study: its
 * runs on all the grids, from the coarsest.
 */
export function listStudies(files: readonly string[], sweeps: readonly Sweep[], refinements: number[]): Item[][] {
  const twice = sweeps.find(({ path }, index) => sweeps.findIndex((other) => other.path === path) < index);
  if (twice) throw new CaseError([`--sweep ${twice.path}`], "this is swept twice", "List all its values in one flag");
  const distinct = [...new Map(files.map((file) => [resolve(file), file])).values()];
  const count = sweeps.reduce((product, { values }) => product * values.length, distinct.length * refinements.length);
  if (count > MOST_ITEMS)
    throw new CaseError(["--sweep"], `this makes ${count} runs, and a batch takes ${MOST_ITEMS}`, "Use fewer values");

  const combinations = sweeps.reduce<[string, string][][]>(
    (earlier, { path, values }) =>
      earlier.flatMap((pairs) => values.map((value): [string, string][] => [...pairs, [path, value]])),
    [[]],
  );
  const drafts = distinct.flatMap((file) =>
    combinations.flatMap((pairs) =>
      refinements.map((refinement) => {
        const labels = pairs.map(([path, value]) => `${path.replace(/^parameters\./, "")}=${value}`);
        const name = [parse(file).name, ...labels, ...(refinement === 1 ? [] : [`refine=${refinement}`])].join("_");
        return { name, file, sweep: Object.fromEntries(pairs), refinement };
      }),
    ),
  );
  // Some file systems take upper and lower case for the same.
  const uses = new Map<string, number>();
  for (const { name } of drafts) uses.set(name.toLowerCase(), (uses.get(name.toLowerCase()) ?? 0) + 1);
  const items = drafts.map((draft) => {
    const { name, file, sweep, refinement } = draft;
    const isShared = uses.get(name.toLowerCase()) !== 1;
    const distinction = isShared ? JSON.stringify([relative(".", file), sweep, refinement]) : undefined;
    return { ...draft, name: folderName(name, distinction) };
  });
  const size = refinements.length;
  return Array.from({ length: items.length / size }, (_, study) => items.slice(study * size, (study + 1) * size));
}

/** Every `count`-th entry, from the `index`-th. Shard 0 is the last, so that job arrays may count from 0 or from 1. */
export function shardOf<Entry>(list: readonly Entry[], { index, count }: { index: number; count: number }): Entry[] {
  return list.filter((_, at) => (at + 1) % count === index % count);
}

/** The item's changes to its file, as `--set` takes them. */
export function overridesOf({ sweep }: Item, set: readonly string[]): string[] {
  return [...set, ...Object.entries(sweep).map(([path, value]) => `${path}=${value}`)];
}
