import Papa from "papaparse/papaparse.min.js";
import { formatPath } from "../../key-path.ts";
import type { Status, Summary } from "../../simulation/types.ts";
import type { Item } from "./items.ts";
import type { Result } from "./records.ts";
import type { Finding } from "./study.ts";

/** One run in results.json. */
export interface Row {
  /** Of its folder. */
  name: string;
  case: string;
  sweep: Record<string, string | number>;
  refinement: number;
  /** `pending` has not been run, or is running in another shard. */
  status: Status | "failed" | "pending";
  /** Why it failed or diverged. */
  message?: string;
  seconds?: number;
  summary?: Summary;
  /** The last sample of each `field@probe`. */
  probes?: Record<string, number>;
}

export interface Table {
  cases: Row[];
  refinement?: Finding[];
}

type Cell = string | number | null | undefined;

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const WITH_RESULTS: readonly string[] = ["finished", "converged", "not-converged"];

export function rowOf({ name, file, sweep, refinement }: Item, { summary, failure, seconds, probes }: Result): Row {
  const values = Object.entries(sweep).map(([path, text]) => [path, NUMBER.test(text) ? Number(text) : text]);
  // A sweep's value is applied as a `--set`, which the message would name.
  const isSwept = Object.entries(sweep).some(([path, text]) => failure?.message.startsWith(`--set ${path}=${text}:`));
  const message = isSwept ? failure?.message.replace("--set", "--sweep") : failure?.message;
  return {
    name,
    case: file,
    sweep: Object.fromEntries(values),
    refinement,
    status: failure ? "failed" : (summary?.status ?? "pending"),
    message: message ?? summary?.divergence?.message,
    seconds,
    summary,
    probes,
  };
}

/** A run's numbers under their paths. One that diverged or was interrupted says only how far it got. */
export function numbersOf({ summary, probes }: Pick<Result, "summary" | "probes">): Map<string, number> {
  const numbers = new Map<string, number>();
  const collect = (value: unknown, keys: (string | number)[]): void => {
    if (typeof value === "number") numbers.set(formatPath(keys), value);
    if (typeof value !== "object" || value === null) return;
    for (const [key, entry] of Object.entries(value)) collect(entry, [...keys, Array.isArray(value) ? +key : key]);
  };
  if (!summary) return numbers;
  const { time, steps, dt, mlups } = summary;
  collect(WITH_RESULTS.includes(summary.status) ? { ...summary, ...probes } : { time, steps, dt, mlups }, []);
  return numbers;
}

/** The columns are those of all the rows, in the order in which they first appear. */
function encodeRows(rows: Map<string, Cell>[], last: string[] = []): string {
  const names = new Set(rows.flatMap((row) => [...row.keys()]));
  const fields = [...[...names].filter((name) => !last.includes(name)), ...last];
  const lines = [fields, ...rows.map((row) => fields.map((name) => row.get(name)))];
  // A spreadsheet would run text that starts like a formula.
  return `${Papa.unparse(lines, { newline: "\n", escapeFormulae: /^[=+\-@\t\r]/ })}\n`;
}

export function encodeResults(rows: readonly Row[]): string {
  const isRefined = rows.some(({ refinement }) => refinement !== 1);
  const cells = rows.map(
    (row) =>
      new Map<string, Cell>([
        ["name", row.name],
        ["case", row.case],
        ...Object.entries(row.sweep),
        ...(isRefined ? [["refinement", row.refinement] as const] : []),
        ["status", row.status],
        ["seconds", row.seconds],
        // A sweep over all of `time` has that column.
        ...[...numbersOf(row)].map(([name, value]): [string, Cell] => [
          name in row.sweep ? `final ${name}` : name,
          value,
        ]),
        ["warnings", row.summary?.warnings.join(" ")],
        ["message", row.message],
      ]),
  );
  return encodeRows(cells, ["warnings", "message"]);
}

export function encodeFindings(findings: readonly Finding[]): string {
  const columns = ["name", "quantity", "value", "trend", "order", "error", "extrapolated"];
  return encodeRows(
    findings.map((finding) => new Map(Object.entries(finding))),
    columns,
  );
}
