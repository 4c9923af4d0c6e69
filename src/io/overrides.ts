import { CaseError } from "../errors.ts";
import { FileError } from "./text.ts";
import { isMapping, type Keys, parseYaml } from "./yaml.ts";

/** A `PATH=VALUE` that has been applied to a case. */
export interface Override {
  text: string;
  /** The top of what it replaced or added: a fault at or below this key is the override's. */
  keys: Keys;
}

type Container = Record<string | number, unknown>;

export function overrideError(text: string, keys: Keys, problem: string, remedy: string): CaseError {
  const error = new CaseError(keys, problem, remedy);
  error.message = `--set ${text}: ${error.message}`;
  return error;
}

/** Changes `definition` in place. */
export function applyOverrides(definition: Record<string, unknown>, texts: readonly string[]): Override[] {
  const parametersOf = (): string[] => (isMapping(definition.parameters) ? Object.keys(definition.parameters) : []);
  const declared = parametersOf();
  const added = new Map<string, string>();
  const overrides = texts.map((text) => {
    const override = applyOverride(definition, text);
    for (const name of parametersOf()) if (!declared.includes(name) && !added.has(name)) added.set(name, text);
    return override;
  });
  // A misspelt parameter would otherwise be accepted, and change nothing.
  const used = added.size > 0 ? wordsIn(definition) : [];
  for (const [name, text] of added) {
    if (used.includes(name)) continue;
    const remedy = declared.length > 0 ? `The parameters are ${declared.join(", ")}` : "The case has no parameters";
    throw overrideError(text, ["parameters", name], "the case neither has nor uses this parameter", remedy);
  }
  return overrides;
}

function applyOverride(definition: Record<string, unknown>, text: string): Override {
  const { keys, value } = parseOverride(text);
  const refuse = (depth: number, problem: string, remedy: string): CaseError =>
    overrideError(text, keys.slice(0, depth), problem, remedy);
  let node: unknown = definition;
  for (let depth = 0; ; depth++) {
    if (Array.isArray(node)) {
      const index = /^\d+$/.test(String(keys[depth])) ? Number(keys[depth]) : Number.NaN;
      if (!(index < node.length)) {
        throw refuse(
          depth,
          `this list of ${node.length} has no entry ${keys[depth]}`,
          "Count from 0, or set the whole list",
        );
      }
      keys[depth] = index;
    } else if (!isMapping(node) || typeof keys[depth] === "number") {
      const kind = typeof keys[depth] === "number" ? "list" : "mapping";
      throw refuse(depth, `this is not a ${kind} in the case`, "Set it as a whole");
    }
    const container = node as Container;
    const key = keys[depth];
    const exists = Object.hasOwn(container, key);
    const last = depth === keys.length - 1;
    if (!last && exists && container[key] !== null) {
      node = container[key];
      continue;
    }
    if (!last && !exists && depth === 1 && keys[0] === "scalars") {
      throw refuse(2, "the case has no such scalar", `The scalars are ${Object.keys(container).join(", ")}`);
    }
    if (value === null && !Array.isArray(container)) {
      if (!exists || !last) throw refuse(keys.length, "there is no such key to remove", "Check the spelling");
      delete container[key];
    } else {
      const index = keys.findIndex((inner, level) => level > depth && typeof inner === "number");
      if (index >= 0) throw refuse(index, "the case has no such list", "Set the whole list");
      container[key] = keys.slice(depth + 1).reduceRight((inner, name) => ({ [name]: inner }), value);
    }
    return { text, keys: keys.slice(0, depth + 1) };
  }
}

function parseOverride(text: string): { keys: (string | number)[]; value: unknown } {
  const keys: (string | number)[] = [];
  const step = /(?:^|\.)([^.[\]="]+)|\[(\d+)\]|\["([^"]*)"\]/y;
  let end = 0;
  for (let match = step.exec(text); match; match = step.exec(text)) {
    keys.push(match[2] ? Number(match[2]) : (match[3] ?? match[1].trim()));
    end = step.lastIndex;
  }
  const source = text.slice(end + 1).trim();
  if (typeof keys[0] !== "string" || keys.length > 32 || keys.includes("__proto__") || text[end] !== "=" || !source) {
    throw overrideError(text, [], "this is not PATH=VALUE", "Write, for example, time.end=2 or domain.cells[0]=64");
  }
  // The shell has taken an expression's quotes, and YAML would misread the bare `a ? 1 : 0` or `!a`.
  if (!/^[[{"']|^[\w.+~-]{2,}$|^[\w~]$/.test(source)) return { keys, value: source };
  try {
    return { keys, value: parseYaml(source, "").value };
  } catch (error) {
    throw error instanceof FileError ? overrideError(text, keys, error.problem, error.remedy) : error;
  }
}

function wordsIn(value: unknown): string[] {
  if (typeof value === "string") return value.split(/[^\p{ID_Continue}]+/u);
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(wordsIn) : [];
}
