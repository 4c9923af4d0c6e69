import fc from "fast-check";
import { expect, it } from "vitest";
import { readMesh } from "../../../src/io/read/index.ts";
import { corrupt, expectRefusal, resultOrRefusal, utf8, utf16 } from "./support.ts";

const TRIANGLES = [
  [0, 0, 0, 1.5, 0, 0, 0, -2, 0.25],
  [1, 2, 3, 4, 5, 6, 7, 8, 10],
];

function binary(triangles, header = "solid part") {
  const bytes = Buffer.alloc(84 + 50 * triangles.length);
  bytes.write(header.padEnd(80));
  bytes.writeUInt32LE(triangles.length, 80);
  for (const [index, triangle] of triangles.entries())
    bytes.set(new Uint8Array(Float32Array.from(triangle).buffer), 96 + 50 * index);
  return bytes;
}

function ascii(triangles) {
  const facet = (corners) => {
    const vertices = [0, 3, 6].map((at) => `   vertex ${corners.slice(at, at + 3).join(" ")}\n`).join("");
    return ` facet normal nan 0 0\n  outer loop\n${vertices}  endloop\n endfacet\n`;
  };
  return `solid my part\n${triangles.map(facet).join("")}endsolid my part\n`;
}

it("round-trips both forms", () => {
  const triangle = fc.array(
    fc.float({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
    { minLength: 9, maxLength: 9 },
  );
  const property = fc.property(fc.array(triangle, { minLength: 1 }), (triangles) => {
    for (const bytes of [binary(triangles), utf8(ascii(triangles))])
      expect([...readMesh(bytes, "a")]).toEqual(triangles.flat());
  });
  fc.assert(property, { seed: 1 });
});

const TEXT = ascii(TRIANGLES);
it.each([
  [utf8(`\uFEFF${TEXT.replaceAll("\n", "\r\n")}`)],
  [utf16(TEXT)],
  [utf8(TEXT.toUpperCase())],
  [utf8(TEXT.replaceAll(".", ","))],
  [utf8(TEXT.replaceAll("\n", " "))],
  [Buffer.from(TEXT.replaceAll("my part", "Gehäuse"), "latin1")],
  [utf8(TRIANGLES.map((triangle) => ascii([triangle])).join("\n"))],
  [Buffer.concat([binary(TRIANGLES), Buffer.of(13, 10)])],
])("reads form %#", (bytes) => expect([...readMesh(bytes, "a")]).toEqual(TRIANGLES.flat()));

it.each([
  [corrupt(binary(TRIANGLES), [[83, 255]]), /truncated.*4278190082 triangles/],
  [corrupt(binary(TRIANGLES), [[80, 1]]), /states 1 triangles, but it has room for 2/],
  [binary([]), /no triangles/],
  [utf8(TEXT.replace("1.5", "1.5mm")), /triangle 1 is not a finite number/],
  [utf8(TEXT.replace("endloop", "vertex 1 1 1\nendloop")), /part.stl:7:3: .*"endloop"/],
  [utf8("v 0 0 0\nv 1 0 0\n"), /needs "solid"/],
])("refuses bad file %#", (bytes, message) => expectRefusal(() => readMesh(bytes, "part.stl"), message));

it("refuses every truncation that loses a triangle", async () => {
  for (const bytes of [binary(TRIANGLES), utf8(TEXT.slice(0, TEXT.indexOf("endsolid") + 8))]) {
    for (let length = 0; length < bytes.length; length++) {
      await expectRefusal(() => readMesh(bytes.subarray(0, length), "part.stl"), /^part.stl/);
    }
  }
});

it("gives finite triangles or a DataError when corrupted", async () => {
  const changes = fc.array(fc.tuple(fc.nat(999), fc.nat(255)));
  const property = fc.asyncProperty(fc.constantFrom(binary(TRIANGLES), utf8(TEXT)), changes, async (bytes, list) => {
    const triangles = await resultOrRefusal(() => readMesh(corrupt(bytes, list), "a"));
    if (triangles) expect(triangles.every(Number.isFinite)).toBe(true);
  });
  await fc.assert(property, { seed: 2, numRuns: 500 });
});
