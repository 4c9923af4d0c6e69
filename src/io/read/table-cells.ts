import Papa from "papaparse/papaparse.min.js";
import { DataError, quote } from "./data-error.ts";

export interface Row {
  line: number;
  /** Trimmed, and without the empty cells at the end. */
  cells: string[];
}

/** In order of preference. A space stands for any run of blanks. */
const SEPARATORS = ["\t", ";", ",", "|", " "];
const SAMPLE_LENGTH = 1 << 16;
const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

export const isNumber = (cell: string): boolean => NUMBER.test(cell);
export const startsAsNumber = (cell: string): boolean => /^[+-]?[.,]?\d/.test(cell);

/** The rows that are not blank, split at the separator that gives the most rows of numbers. */
export function splitRows(text: string): { rows: Row[]; separator: string } {
  const scores = SEPARATORS.map((separator) =>
    split(text.slice(0, SAMPLE_LENGTH), separator).reduce((score, { cells }) => {
      if (cells.filter(startsAsNumber).length < 2) return score;
      return score + (cells.every((cell) => cell === "" || isNumber(cell)) ? 2 : 1);
    }, 0),
  );
  const separator = /^"?sep=([\t;,|])/.exec(text)?.[1] ?? SEPARATORS[scores.indexOf(Math.max(...scores))];
  return { rows: split(text, separator), separator };
}

function split(text: string, delimiter: string): Row[] {
  const prepared = delimiter === " " ? text.replace(/[ \t]+/g, " ").replace(/^(# | )/gm, (lead) => lead.trim()) : text;
  const rows: Row[] = [];
  let line = 1;
  for (const raw of Papa.parse<string[]>(prepared, { delimiter, newline: "\n" }).data) {
    const cells = raw.map((cell) => cell.trim().replaceAll("\u2212", "-"));
    while (cells.at(-1) === "") cells.pop();
    if (cells.length > 0 && !/^sep=.?$/.test(cells[0])) rows.push({ line, cells });
    line += raw.join("").split("\n").length;
  }
  return rows;
}

/** Refuses marks that could be decimal or could group thousands. Returns whether the decimal mark is a comma. */
export function checkDecimalMarks(rows: Row[], separator: string, file: string): boolean {
  const find = (test: (cell: string) => boolean): { cell: string; line: number } | undefined => {
    const row = rows.find(({ cells }) => cells.some(test));
    return row && { cell: row.cells.find(test) ?? "", line: row.line };
  };
  const [comma, point] = [",", "."].map((mark) => find((cell) => cell.includes(mark)));
  const remedy = "Save the table with commas between columns, decimal points and no thousands separators";
  if (comma && point) {
    const problem = `${quote(comma.cell)} has a comma, but ${quote(point.cell)} on line ${point.line} has a point`;
    throw new DataError(file, problem, remedy, { line: comma.line, column: 1 });
  }
  // Semicolons come from the locales where a point groups thousands.
  const doubtful = comma ?? (separator === ";" ? point : undefined);
  if (doubtful && !find((cell) => /[.,]/.test(cell) && !MAYBE_THOUSANDS.test(cell))) {
    const readings = [".", ""].map((mark) => doubtful.cell.replace(/[.,]/, mark)).join(" or ");
    throw new DataError(file, `${quote(doubtful.cell)} could mean ${readings}`, remedy, {
      line: doubtful.line,
      column: 1,
    });
  }
  return comma !== undefined;
}
