import type { Case } from "../case/schema.ts";
import { isNumericArray } from "../case/schema-parts.ts";
import { CaseError } from "../errors.ts";
import { formatPath } from "../key-path.ts";
import type { NumericArray } from "../symbolic/expression.ts";
import { checksum } from "./format.ts";

/** A case as plain JSON, with a digest in place of each array of data. */
export type Outline = string | number | boolean | null | Outline[] | { [key: string]: Outline };

type Keys = (string | number)[];

export interface Difference {
  keys: Keys;
  was?: Outline;
  is?: Outline;
}

/** The keys that a run may change as it resumes. */
const FREE = /^(\$schema|version|output|stability|time\.(end|tolerance|maxSteps)|scalars\.[^.]+\.exact)$/;
/** Here the order of the entries counts: it is that of the arrays, and of which region covers which. */
const ORDERED = ["scalars", "regions"];
const DIGEST_BATCH = 2 ** 16;
const MOST_NAMED = 4;

const isSection = (value: unknown): value is Record<string, Outline> => typeof value === "object" && value !== null;

/** Of the values as bytes if they all fit, and else as f64, so that it does not depend on how a reader stores them. */
function digest(values: NumericArray | number[]): string {
  const fitsByte = (value: number): boolean => value === (value & 255);
  const Storage = values instanceof Uint8Array || values.every(fitsByte) ? Uint8Array : Float64Array;
  let crc = 0;
  for (let first = 0; first < values.length; first += DIGEST_BATCH)
    crc = checksum(new Storage(values.slice(first, first + DIGEST_BATCH)), crc);
  return `${values.length} values with checksum ${crc.toString(16)}`;
}

/** Spaces in expressions, quotes round numbers, and the names of data files make no difference. */
export function outline(value: unknown, isLeftOut: (path: string) => boolean = () => false, keys: Keys = []): Outline {
  if (typeof value === "string") return /\d/.test(value) && Number.isFinite(+value) ? +value : value.replace(/\s/g, "");
  if (!isSection(value)) return value as Outline;
  const { data, times, values } = value as Record<string, unknown>;
  if (isNumericArray(value) || isNumericArray(data)) return digest((data ?? value) as NumericArray);
  if (keys.length > 1 && [times, values].every((list) => Array.isArray(list) || isNumericArray(list)))
    return { times: digest(times as number[]), values: digest(values as number[]) };
  if (Array.isArray(value)) return value.map((entry, index) => outline(entry, isLeftOut, [...keys, index]));
  return Object.fromEntries(
    Object.entries(value)
      .filter(([key, entry]) => entry !== undefined && !isLeftOut(formatPath([...keys, key])))
      .map(([key, entry]) => [key, outline(entry, isLeftOut, [...keys, key])]),
  );
}

/** What a valid case must keep if it is to go on from a checkpoint. A parameter counts only if the rest uses it. */
export function identityOf(definition: Case): Record<string, Outline> {
  const { parameters = {}, ...rest } = outline(definition, (path) => FREE.test(path)) as Record<string, Outline>;
  const used = new Map<string, Outline>();
  const follow = (part: Outline): void => {
    if (isSection(part)) Object.values(part).forEach(follow);
    for (const word of typeof part === "string" ? part.split(/[^\p{ID_Continue}]+/u) : []) {
      if (!Object.hasOwn(parameters as object, word) || used.has(word)) continue;
      used.set(word, (parameters as Record<string, Outline>)[word]);
      follow(used.get(word) as Outline);
    }
  };
  follow(rest);
  return { ...rest, parameters: Object.fromEntries(used) };
}

export function differences(was: Outline | undefined, is: Outline | undefined, keys: Keys = []): Difference[] {
  if (!isSection(was) || !isSection(is) || Array.isArray(was) !== Array.isArray(is))
    return was === is ? [] : [{ keys, was, is }];
  const [before, after] = [was, is].map((section) => new Map(Object.entries(section)));
  const names = [[...before.keys()], [...after.keys()]];
  const found = [...new Set(names.flat())].flatMap((name) =>
    differences(before.get(name), after.get(name), [...keys, Array.isArray(was) ? Number(name) : name]),
  );
  const isReordered = ORDERED.includes(formatPath(keys)) && String(names[0]) !== String(names[1]);
  return found.length === 0 && isReordered ? [{ keys, was: names[0], is: names[1] }] : found;
}

export function showOutline(value: Outline | undefined): string {
  const text = value === undefined ? "not given" : isSection(value) ? JSON.stringify(value) : String(value);
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}

/** Refuses to continue one case's state as another's. `holder` is what keeps the earlier one. */
export function requireSameCase(was: Outline, is: Outline, holder = "the checkpoint"): void {
  const [first, ...others] = differences(was, is);
  if (!first) return;
  const paths = others.slice(0, MOST_NAMED).map(({ keys }) => formatPath(keys));
  const more =
    others.length > 0 ? `; also changed: ${paths.join(", ")}${others.length > MOST_NAMED ? " and more" : ""}` : "";
  throw new CaseError(
    first.keys,
    `this is ${showOutline(first.is)}, but in ${holder} it is ${showOutline(first.was)}${more}`,
    "Change it back, or start anew. A resumed run may change time.end, time.tolerance, time.maxSteps and output",
  );
}
