import fc from "fast-check";
import { expect, it } from "vitest";
import { readTable } from "../../../src/io/read/index.ts";
import { corrupt, expectRefusal, resultOrRefusal, utf8, utf16 } from "./support.ts";

const CLEAN = "time,c\n0,1.5\n0.5,-2e-3\n";
const read = (source) => readTable(typeof source === "string" ? utf8(source) : source, "inlet.csv");

it.each([
  [CLEAN, "c"],
  [`\uFEFF${CLEAN.replaceAll("\n", "\r\n")}`, "c"],
  [utf16(CLEAN.replaceAll(",", "\t")), "c"],
  [Buffer.from(CLEAN.replace("c", "T (°C)"), "latin1"), "T (°C)"],
  ["sep=;\ntime;c\n0;1,5\n0,5;-2E-3", "c"],
  ['"time","c, in\nmM"\n"0","1,5"\n"0,5","-0,002"', "c, in mM"],
  ["2024 tracer test,,\nOperator,A\n,,\ntime,c,\ns,mM\n\n0,1.5,\n,,\n0.5,\u22120.002,\n\n", "c"],
  ["Tracer test\n0,1.5\n0.5,-0.002", "column2"],
  ["# time c\n  0   1.5\n# pump restarted\n  0.5  -0.002\n", "c"],
  [",time,c\n0,0,1.5\n1,0.5,-0.002", "c"],
  ["c,Time (s)\n1.5,0\n-0.002,0.5", "c"],
  ["time,c,Remarks\n-,-,-\n0,1.5,checked\n0.5,-0.002", "c"],
  ["elapsed,T\n0,1.5\n0.5,-0.002", "T"],
])("reads form %# as the clean table", (source, name) => {
  const { times, columns } = read(source);
  expect([times, columns]).toEqual([Float64Array.of(0, 0.5), new Map([[name, Float64Array.of(1.5, -0.002)]])]);
});

it.each([
  ["t,c\n0,1\n2,1\n2,3", /inlet.csv:4:1: times must increase/],
  ["t,c\n0 s,1 mM\n1 s,2 mM", /inlet.csv:2:1: .*"0 s" has a unit/],
  ["t;c\n0;5%\n1;6%", /"5%" has a unit/],
  ["t,c\n10:00,1\n10:05,2", /clock time/],
  ["t;c\n0;1,250\n1;2,500", /could mean 1.250 or 1250/],
  ["t;c\n0;1.250,5\n1;2", /thousands/],
  ["t;c\n0,5;1.5\n1;2", /has a comma, but/],
  ["t,c\n0,5,1,5\n1,5,2,5", /4 cells, but the table has 2/],
  ["t,c\n0,\n1,2", /2:2: .*missing/],
  ["t,c\n0,#N/A\n1,2", /"#N\/A" is not a finite number/],
  ["t,c\nstart,1\n1,2", /"start" is not a number/],
  ["t,c\n0,1\n1,2\nTotal,3", /"Total"/],
  ["t,c,c\n0,1,2", /two columns are headed "c"/],
  ["1\n2\n3", /no rows with two numbers/],
  ["", /no rows/],
  ["PK\x03\x04", /workbook/],
])("refuses %j", (source, message) => expectRefusal(() => read(source), message));

it("round-trips numbers exactly with any separator", () => {
  const values = fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), { minLength: 1 });
  const forms = fc.constantFrom([",", "."], [";", ","], [";", "."], ["\t", ","], [" ", "."]);
  const property = fc.property(values, forms, (list, [separator, mark]) => {
    const rows = list.map((value, row) => `${row + 0.5}${separator}${value}`.replaceAll(".", mark));
    expect([...read(rows.join("\n")).columns.get("column2")]).toEqual(list.map((value) => value + 0));
  });
  fc.assert(property, { seed: 1 });
});

it("gives a valid table or a DataError for corrupted text", async () => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...utf8('",;\t\n #.')));
  const property = fc.asyncProperty(fc.array(fc.tuple(fc.nat(99), byte)), async (changes) => {
    const table = await resultOrRefusal(() => read(corrupt(utf8(CLEAN), changes)));
    if (!table) return;
    expect(table.columns.size).toBeGreaterThan(0);
    for (const column of [table.times, ...table.columns.values()]) expect(column.every(Number.isFinite)).toBe(true);
  });
  await fc.assert(property, { seed: 2, numRuns: 1000 });
});
