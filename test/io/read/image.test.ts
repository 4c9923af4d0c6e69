import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createGrid } from "../../../src/geometry/grid.ts";
import { readImage, readSlices } from "../../../src/io/read/index.ts";
import { describeVolume, parseLabels, selectLabels } from "../../../src/io/read/labels.ts";
import { encodeVti } from "../../../src/io/vtk.ts";
import { corrupt, expectRefusal, fixture, greyPng, npy, tiff, utf8, utf16 } from "./support.ts";

const read = (bytes, options?) => readImage(bytes, "scan", options);
const page = (strip, tags = {}) => ({ strip, 256: 2, 257: 1, ...tags });

/** TIFF 6.0, section 13. */
function lzw(bytes) {
  let table = new Map();
  let bits = "";
  const emit = (code) => {
    bits += code.toString(2).padStart(Math.min(12, (258 + table.size).toString(2).length), "0");
  };
  emit(256);
  let prefix = bytes[0];
  for (const byte of bytes.slice(1)) {
    const key = 256 * prefix + byte;
    if (table.has(key)) prefix = table.get(key);
    else {
      emit(prefix);
      table.set(key, 258 + table.size);
      prefix = byte;
      if (258 + table.size < 4094) continue;
      emit(256);
      table = new Map();
    }
  }
  emit(prefix);
  return bits.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, "0"), 2));
}

describe("TIFF", () => {
  it("round-trips LZW through every code width and a full table", async () => {
    const rows = fc
      .integer({ min: 1, max: 255 })
      .chain((max) => fc.uint8Array({ max, minLength: 9000, maxLength: 9999 }));
    const property = fc.asyncProperty(rows, async (row) => {
      const { data } = await read(tiff([page(lzw(row), { 256: row.length, 259: 5 })]));
      expect(Buffer.compare(data, row)).toBe(0);
    });
    await fc.assert(property, { seed: 2, numRuns: 15 });
  });

  it("reads pages with no compression tag, and leaves out thumbnails", async () => {
    const volume = await read(tiff([page([1, 2]), page([9], { 254: 1, 256: 1 }), page([3, 4])]));
    expect([volume.shape, [...volume.data]]).toEqual([
      [2, 1, 2],
      [1, 2, 3, 4],
    ]);
  });

  it("takes many channels with no other axis as slices", async () => {
    const volume = await read(tiff([page(Array(10).fill(7), { 270: "ImageJ=1.11a\nimages=5\nchannels=5\n" })]));
    expect([volume.shape, volume.notes.join()]).toEqual([[2, 1, 5], expect.stringMatching(/read as slices/)]);
  });

  it("says that white-is-zero is not inverted", async () => {
    expect((await read(fixture("u8-white-is-zero.tif"))).notes.join()).toMatch(/not inverted/);
  });

  const stored = deflateSync(Buffer.of(1, 2), { level: 0 });
  const circle = tiff([page([1, 2])]);
  circle.writeUInt32LE(circle.readUInt32LE(4), circle.length - 4);
  it.each([
    [tiff([page([1, 2], { 256: 4e9, 257: 4e9 })]), /over the limit/],
    [tiff([page([1, 2], { 256: 4e4, 257: 4e4, 259: 8 })]), /truncated.*40000 x 40000/],
    [tiff([page([1, 2], { 270: "ImageJ=1.5\nimages=99999999\n" })]), /truncated/],
    [tiff([page([1, 2], { 270: "ImageJ=1.5\nimages=3\n" }), page([1, 2])]), /2 of the 3 pages/],
    [tiff([page([1, 2], { 270: "ImageJ=1.5\nimages=2\nchannels=2\n" }), page([1, 2])]), /several channels/],
    [tiff([page([1, 2]), page([1], { 256: 1 })]), /page 2 is 1 x 1, but page 1 is 2 x 1/],
    [tiff([page([1, 2], { 259: 7 })]), /JPEG/],
    [tiff([page(corrupt(stored, [[7, 5]]), { 259: 8 })]), /checksum/],
    [tiff([page(stored, { 256: 3, 259: 8 })]), /fewer pixels/],
    [circle, /circle/],
  ])("refuses bad file %#", (bytes, message) => expectRefusal(() => read(bytes), message));
});

describe("colour", () => {
  it("keeps colours of equal brightness apart, and out of grey ranges", async () => {
    const volume = await read(greyPng(4, 1, [255, 0, 0, 0, 0, 80, 76, 76, 76, 255, 255, 255], { channels: 3 }));
    expect([...selectLabels(volume, "0..89")]).toEqual([0, 0, 1, 0]);
    expect([...selectLabels(volume, "#FF0000,#ffffff")]).toEqual([1, 0, 0, 1]);
    expect(describeVolume(volume)[1]).toBe("Labels: 76 (25%), 255 (25%), #000050 (25%), #ff0000 (25%)");
  });

  it("reads a colour palette's indices", async () => {
    const volume = await read(
      greyPng(2, 1, [1, 0], {
        palette: [
          [0, 0, 0],
          [255, 0, 0],
        ],
      }),
    );
    expect([...volume.data]).toEqual([1, 0]);
    expect(volume.notes.join()).toMatch(/1 is #ff0000/);
  });
});

describe("npy and raw", () => {
  it("round-trip every shape, memory order and byte order", async () => {
    const shapes = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(shapes, fc.boolean(), fc.boolean(), async (shape, fortran, big) => {
      const [nx, ny = 1, nz = 1] = shape;
      const data = Int16Array.from({ length: nx * ny * nz }, (_, at) => 257 * at - 999);
      const bytes = Buffer.alloc(2 * data.length);
      data.forEach((value, at) => {
        const [x, y, z] = [at % nx, Math.floor(at / nx) % ny, Math.floor(at / nx / ny)];
        bytes[big ? "writeInt16BE" : "writeInt16LE"](value, 2 * (fortran ? (x * ny + y) * nz + z : at));
      });
      const volumes = [await read(npy(big ? ">i2" : "<i2", shape.toReversed(), bytes, fortran))];
      if (!fortran)
        volumes.push(await read(bytes, { raw: { shape, type: "int16", byteOrder: big ? "big" : "little" } }));
      for (const volume of volumes) expect([volume.shape, volume.data]).toEqual([shape, data]);
    });
    await fc.assert(property, { seed: 3 });
  });

  it("do not copy what is already in order", async () => {
    const bytes = npy("|u1", [2, 2], Buffer.of(1, 2, 3, 4));
    expect((await read(bytes)).data.buffer).toBe(bytes.buffer);
  });

  it.each([
    [npy("<f8", [1e5, 1e5, 1e5], Buffer.of(0)), undefined, /over the limit/],
    [npy("|u1", [1, 1, 1, 1], Buffer.of(0)), undefined, /4 axes/],
    [npy("|O", [1], Buffer.of(0)), undefined, /"\|O", is not supported/],
    [npy("<u8", [1], Buffer.alloc(8, 255)), undefined, /beyond 2\^53/],
    [Buffer.alloc(8), { raw: { shape: [2, 2], type: "uint8" } }, /8 bytes, but 2 x 2 .* take 4.*uint16/],
    [Buffer.alloc(8), { raw: { shape: [2, 2], type: "short" } }, /not a raw type/],
    [Buffer.alloc(8), undefined, /state their shape and type/],
    [Buffer.of(255, 216, 255, 0), undefined, /JPEG/],
  ])("refuse bad file %#", (bytes, options, message) => expectRefusal(() => read(bytes, options), message));
});

describe("VTI", () => {
  it("reads back our own output, by name or as the active array", async () => {
    const [a, b] = [Float64Array.of(1, 2, 3, 4, 5, Number.NaN), Float32Array.of(6, 5, 4, 3, 2, 1)];
    const fields = new Map([
      ["a", { data: a, shape: [2, 3] }],
      ['b<">', { data: b, shape: [2, 3] }],
    ]);
    const grid = createGrid([3, 2], [1, 2], [0, 0], [false, false]);
    const bytes = Buffer.concat([...encodeVti({ grid, time: 0, fields })]);
    expect(await read(bytes)).toMatchObject({ data: a, shape: [3, 2], spacing: [1, 2] });
    expect((await read(bytes, { array: 'b<">' })).data).toEqual(b);
    await expectRefusal(() => read(bytes, { array: "c" }), /one of "a", "b/);
  });

  it("reads UTF-16, CRLF and comments, and refuses a wrong extent", async () => {
    const text = new TextDecoder().decode(fixture("f32-ascii-points.vti"));
    const saved = text.replaceAll("\n", "\r\n").replace("<Piece", "<!-- it's <not> a tag --><Piece");
    expect(await read(utf16(saved))).toEqual(await read(utf8(text)));
    await expectRefusal(() => read(utf8(text.replaceAll("0 18", "0 17"))), /more than the 180 values/);
  });
});

describe("slices", () => {
  const folder = (entries) =>
    readSlices(
      Object.entries(entries).map(([name, bytes]) => ({ name, read: async () => bytes })),
      "scan",
    );
  const numbered = (...names) => Object.fromEntries(names.map((name) => [name, greyPng(1, 1, [0])]));

  it("are stacked by number, whatever the order of the listing", async () => {
    const numbers = [8, 9, 10, 11, 12];
    const property = fc.asyncProperty(fc.shuffledSubarray(numbers, { minLength: 5 }), async (order) => {
      const slices = Object.fromEntries(order.map((n) => [`rock2_slice${n}.png`, greyPng(1, 1, [n])]));
      const junk = utf8("junk");
      const strays = { ".DS_Store": junk, "._rock2_slice8.png": junk, "Thumbs.db": junk, "log1.txt": junk };
      const { shape, data, notes } = await folder({ ...strays, ...slices, "preview1.png": junk });
      expect([shape, [...data]]).toEqual([[1, 1, 5], numbers]);
      expect(notes).toEqual(["Left out, as not part of the series: log1.txt, preview1.png."]);
    });
    await fc.assert(property, { seed: 4, numRuns: 20 });
  });

  it("keep white the same where encoders chose different depths or colour types", async () => {
    const volume = await folder({
      "1.png": greyPng(2, 1, [0b01000000], { depth: 1 }),
      "2.png": greyPng(2, 1, [128, 255]),
      "3.png": greyPng(2, 1, [0, 0, 9, 255, 255, 255], { channels: 3 }),
    });
    expect([...volume.data]).toEqual([0, 255, 128, 255, 2 ** 24 + 9, 255]);
  });

  const painted = (colour) => greyPng(1, 1, [0], { palette: [colour] });
  it.each([
    [numbered("s1.png", "s2.png", "s4.png"), /missing between s2.png and s4.png/],
    [numbered("s1.png", "s01.png"), /same number/],
    [numbered("a1.png", "a2.png", "b1.png", "b2.png"), /different series/],
    [numbered("z1_c1.png", "z2_c2.png"), /different series/],
    [numbered("photo.png"), /no numbered slices, only photo.png/],
    [{ ...numbered("1.png"), "2.png": greyPng(2, 1, [0, 0]) }, /2.png is 2 x 1, but 1.png is 1 x 1/],
    [{ "1.png": fixture("u8-grey.png"), "2.png": fixture("u16-rgb.png") }, /2.png is uint16/],
    [{ "1.png": painted([9, 0, 0]), "2.png": painted([0, 9, 0]) }, /different palettes/],
    [{ "1.tif": fixture("u8-lzw.tif") }, /scan\/1.tif: .*not a single slice/],
  ])("refuse bad folder %#", (entries, message) => expectRefusal(() => folder(entries), message));
});

describe("labels", () => {
  const volume = { data: Uint8Array.of(0, 0, 2, 90), shape: [2, 2], notes: ["A note."], name: "rock.tif" };

  it("select exactly the values in their ranges", () => {
    const property = fc.property(fc.int16Array({ minLength: 3 }), (data) => {
      const [low, high] = [Math.min(data[1], data[2]), Math.max(data[1], data[2])];
      const mask = selectLabels({ data, shape: [data.length], notes: [] }, `${data[0]}, ${low}..${high}`);
      expect(mask).toEqual(Uint8Array.from(data, (value) => value === data[0] || (value >= low && value <= high)));
    });
    fc.assert(property, { seed: 5 });
  });

  it("match single-precision values as they are printed", () => {
    const floats = { data: Float32Array.of(0.1, 0.5), shape: [2], notes: [] };
    expect(describeVolume(floats)[1]).toBe("Labels: 0.1 (50%), 0.5 (50%)");
    expect([...selectLabels(floats, 0.1)]).toEqual([1, 0]);
  });

  it("that do not occur are refused with those that do", async () => {
    await expectRefusal(() => selectLabels(volume, "0,1"), /rock.tif: label 1 does not.*0 \(50%\), 2 \(25%\), 90/);
    await expectRefusal(() => selectLabels(volume, "0,3..89"), /no label in 3..89/);
  });

  it.each(["", "0,", "0-89", "0...9", "9..0", "pore", "0x10"])("%j is refused", (spec) =>
    expectRefusal(() => parseLabels(spec), /not a label|backwards/),
  );

  it("are echoed with shape, axes and porosity", () => {
    expect(describeVolume({ ...volume, axes: ["columns", "rows"] }, selectLabels(volume, "0..89"))).toEqual([
      "rock.tif: 2 x 2 voxels (x = columns, y = rows)",
      "Labels: 0 (50%), 2 (25%), 90 (25%)",
      "Porosity: 0.75",
      "A note.",
    ]);
  });
});
