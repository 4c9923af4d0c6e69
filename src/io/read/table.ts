import { DataError, decodeData, listSome, quote } from "./data-error.ts";
import { checkDecimalMarks, isNumber, type Row, splitRows, startsAsNumber } from "./table-cells.ts";

/** Measured values against time. */
export interface Table {
  /** Strictly increasing. */
  times: Float64Array;
  /** The other columns in order, by their headings, or as `column2`, `column3`... where they have none. */
  columns: Map<string, Float64Array>;
  /** The decisions taken in reading, as sentences for the user. */
  notes: string[];
}

const MAX_BYTES = 64 * 2 ** 20;
const MAX_COLUMNS = 1000;
const TIME_HEADING = /^(t|time)\s*($|[([/_])/i;
const TIME_UNIT = /^[([]?(s|ms|sec|seconds?|min|minutes?|h|hr|hours?|d|days?|-)[)\]]?$/i;

/** Reads a CSV table. Time is the column headed `time` or `t`, or else the first. */
export function readTable(bytes: Uint8Array, name: string): Table {
  if (bytes.length > MAX_BYTES) throw new DataError(name, "it is over the limit of 64 MiB", "Thin out its rows");
  if (["80,75,3,4", "208,207,17,224"].includes(bytes.subarray(0, 4).join())) {
    throw new DataError(name, "it is a workbook, not text", "Save the sheet as CSV");
  }
  const notes: string[] = [];
  const { rows, separator } = splitRows(decodeData(bytes, name, notes));
  const start = rows.findIndex(isData);
  const data = start < 0 ? [] : rows.slice(start).filter(({ cells }) => !cells[0].startsWith("#"));
  if (!data.some(({ cells }) => cells.length > 1)) {
    const remedy = "Give a time and a value in each row, with a comma, semicolon or tab between them";
    throw new DataError(name, "it has no rows with two numbers", remedy);
  }
  const headings = findHeadings(rows.slice(0, start), name, notes);
  const width = headings?.length ?? data[0].cells.length;
  if (width > MAX_COLUMNS) {
    throw new DataError(name, `it has more columns than the limit of ${MAX_COLUMNS}`, "Put each time in a row");
  }
  let used = Array.from({ length: width }, (_, column) => column).filter(
    (column) => headings?.[column] || data.some(({ cells }) => cells[column]),
  );
  if (used.length > 2 && headings?.[0] === "" && isRowCounter(data)) {
    used = used.slice(1);
    notes.push("The first column only counts the rows, and is left out.");
  }
  const nameOf = (column: number): string => headings?.[column] || `column${column + 1}`;
  const remarks = used.slice(1).filter((column) => !TIME_HEADING.test(nameOf(column)) && holdsRemarks(data, column));
  if (remarks.length > 0 && used.length - remarks.length > 1) {
    used = used.filter((column) => !remarks.includes(column));
    notes.push(`Left out, as text: ${listSome(remarks.map((column) => quote(nameOf(column))))}.`);
  }
  for (const row of data) checkRow(row, width, used, nameOf, name);
  if (used.length < 2) throw new DataError(name, "it has only one column", "Give a time and a value in each row");
  if (checkDecimalMarks(data, separator, name)) notes.push("Commas are read as decimal marks.");

  const valuesOf = (column: number): Float64Array => Float64Array.from(data, ({ cells }) => toNumber(cells[column]));
  const timeColumn = findTime(used, nameOf);
  const times = valuesOf(timeColumn);
  const late = times.findIndex((time, row) => row > 0 && time <= times[row - 1]);
  if (late >= 0) {
    const problem = `times must increase, but ${times[late]} follows ${times[late - 1]}`;
    const remedy = `Sort the rows by ${quote(nameOf(timeColumn))} and remove repeated times`;
    throw new DataError(name, problem, remedy, { line: data[late].line, column: timeColumn + 1 });
  }
  const columns = new Map<string, Float64Array>();
  for (const column of used.filter((other) => other !== timeColumn)) {
    if (columns.has(nameOf(column))) {
      throw new DataError(name, `two columns are headed ${quote(nameOf(column))}`, "Rename one of them");
    }
    columns.set(nameOf(column), valuesOf(column));
  }
  notes.push(`Time is ${quote(nameOf(timeColumn))}, from ${times[0]} to ${times.at(-1)} in ${times.length} rows.`);
  return { times, columns, notes };
}

const toNumber = (cell: string): number => Number(cell.replace(",", "."));

/** Faulty rows count as data too, so that they are refused and not skipped as titles. */
function isData({ cells }: Row): boolean {
  const filled = cells.filter(Boolean);
  return isNumber(filled[0]) || (filled.length > 1 && filled.slice(0, 2).every(startsAsNumber));
}

/** A lone `T` after the first column is a temperature. */
function findTime(used: number[], nameOf: (column: number) => string): number {
  const headed = (column: number): boolean => TIME_HEADING.test(nameOf(column));
  const [first] = used;
  const word = used.find((column) => headed(column) && /^time/i.test(nameOf(column)));
  return word ?? used.find((column) => headed(column) && nameOf(column).startsWith("t")) ?? first;
}

function findHeadings(above: Row[], file: string, notes: string[]): string[] | undefined {
  const last = above.at(-1);
  const hasUnits =
    last !== undefined && TIME_UNIT.test(last.cells[0]) && (above.at(-2)?.cells.length ?? 0) >= last.cells.length;
  const candidate = above.at(hasUnits ? -2 : -1);
  const header = candidate && candidate.cells.length > 1 ? candidate : undefined;
  if (header?.cells.slice(1).every(isNumber)) {
    const problem = `${quote(header.cells[0])} is not a number, and the rest of its row is not headings`;
    const remedy = "Correct the time, or put a row of names above the numbers";
    throw new DataError(file, problem, remedy, { line: header.line, column: 1 });
  }
  const skipped = above.filter((row) => row !== header);
  if (skipped.length > 0) {
    notes.push(`Skipped as titles or units: ${skipped.length} line(s), from ${quote(skipped[0].cells.join(" "))}.`);
  }
  return header?.cells.map((cell) => cell.replace(/^#\s*/, "").replace(/\s+/g, " "));
}

/** Words, as opposed to measurements that failed. */
function holdsRemarks(data: Row[], column: number): boolean {
  const filled = data.map(({ cells }) => cells[column]).filter(Boolean);
  return filled.length > 0 && filled.every((cell) => /^\p{L}/u.test(cell) && !/^(nan|n\/?a|inf|null)$/i.test(cell));
}

/** The first column of pandas and R. */
function isRowCounter(data: Row[]): boolean {
  return data.every(({ cells }) => /^\d+$/.test(cells[0]));
}

function checkRow(row: Row, width: number, used: number[], nameOf: (column: number) => string, file: string): void {
  const { cells, line } = row;
  if (cells.length > width) {
    const remedy = "Give every row the same columns; with decimal commas, separate columns by semicolons";
    const problem = `this row has ${cells.length} cells, but the table has ${width} columns`;
    throw new DataError(file, problem, remedy, { line, column: width + 1 });
  }
  for (const column of used) {
    const cell = cells[column] ?? "";
    if (isNumber(cell) && Number.isFinite(toNumber(cell))) continue;
    const [problem, remedy] = diagnose(cell);
    throw new DataError(file, `under ${quote(nameOf(column))}, ${problem}`, remedy, { line, column: column + 1 });
  }
}

function diagnose(cell: string): [problem: string, remedy: string] {
  if (cell === "") return ["a value is missing", "Fill it in, or remove the row"];
  if (/^\d+([-/.]\d+[-/.]|:)\d/.test(cell) && !/^\d+(\.\d{3})+$/.test(cell)) {
    return [`${quote(cell)} is a date or a clock time`, "Give the time since the start as a plain number"];
  }
  if (/^[+-]?\d{1,3}([.,'’\s]\d{3})+([.,]\d+)?$/.test(cell)) {
    return [`${quote(cell)} has thousands separators`, "Save the numbers without them"];
  }
  if (startsAsNumber(cell) && !isNumber(cell) && /[\p{L}%°]/u.test(cell)) {
    return [`${quote(cell)} has a unit`, "Write plain numbers in the case's units, and put the unit in the heading"];
  }
  return [`${quote(cell)} is not a finite number`, "Correct it, or remove the row"];
}
