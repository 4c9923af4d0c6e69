import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Checkpoint, encodeHead, encodePiece } from "../../src/checkpoint/format.ts";
import { CaseError, createSimulation } from "../../src/index.ts";
import { largestDifference } from "../support.ts";
import { CASES, gas } from "./cases.ts";
import { using } from "./support.ts";

const SEED = { seed: 10, numRuns: 200 };
const encode = (head, pieces) =>
  Buffer.concat([...encodeHead(head), ...pieces.flatMap((piece) => encodePiece(head.id, piece))]);
const readWhole = (bytes) => [...new Checkpoint(bytes).pieces()];

describe("the container", () => {
  const head = { id: "a", layers: 5 };
  const pieces = [0, 1, 2, 3, 4].map((from) => ({
    from,
    to: from + 1,
    arrays: new Map<string, Float32Array | Uint8Array>([
      ["values", Float32Array.of(from, -0, Number.NaN)],
      ["mask", Uint8Array.of(1, 2, 3)],
    ]),
  }));
  const bytes = encode(head, pieces);

  test("keeps every number's bits, and takes the pieces in any order", () => {
    const order = fc.shuffledSubarray(pieces, { minLength: pieces.length });
    const property = fc.property(fc.array(fc.double()), order, (numbers, shuffled) => {
      const checkpoint = new Checkpoint(encode({ ...head, numbers }, shuffled));
      expect(checkpoint.head).toEqual({ ...head, numbers });
      expect([...checkpoint.pieces()]).toEqual(pieces);
      expect([...checkpoint.pieces(1, 3)]).toEqual(pieces.slice(1, 3));
    });
    fc.assert(property, { ...SEED, numRuns: 50 });
  });

  test("notices a change to any byte, and an end at any byte", () => {
    for (let at = 0; at < bytes.length; at++) {
      expect(() => readWhole(Uint8Array.from(bytes).with(at, bytes[at] ^ (1 << (at % 8))))).toThrow(CaseError);
      expect(() => readWhole(bytes.subarray(0, at))).toThrow(/cut short|incomplete/);
    }
  });

  test.each([
    [Buffer.from("domain: { size: [1] }"), /^resume: this is not a checkpoint/],
    [Uint8Array.from(bytes).with(8, 2), /version 2, and this release reads version 1/],
    [Buffer.concat([bytes, Buffer.alloc(64)]), /damaged/],
    [encode(head, [...pieces, pieces[2]]), /incomplete from layer 3/],
    [Buffer.concat([encode(head, pieces.slice(1)), ...encodePiece("b", pieces[0])]), /a piece of another one/],
    [true, /this is not a checkpoint/],
  ])("says what is wrong (%#)", async (resume, message) => {
    await expect(createSimulation(CASES["a line"], { resume })).rejects.toThrow(message);
  });
});

test("a large state is written and read in parts", async () => {
  const definition = {
    domain: { size: [1, 1, 1], cells: [64, 64, 96] },
    scalars: { c: { initial: "x * y + z", diffusivity: 1 } },
    time: { end: 1 },
  };
  const parts = [];
  const before = await using(definition, {}, async (simulation) => {
    await simulation.step(3);
    await simulation.writeCheckpoint((part) => parts.push(part));
    return (await simulation.field("c")).data;
  });
  const bytes = Buffer.concat(parts);
  const lengths = parts.map(({ length }) => length);
  const read = (into, offset) => lengths.push(bytes.copy(into, 0, offset, offset + into.length));
  const { data } = await using(definition, { resume: { size: bytes.length, read } }, (run) => run.field("c"));
  expect(largestDifference(data, before)).toBe(0);
  expect(Math.max(...lengths)).toBeLessThan(bytes.length / 2.9);
});

describe("a checkpoint of a release that differs", () => {
  /** Saves a case half-way, changes the checkpoint, and gives the ends of the unbroken run and the resumed one. */
  async function resumeChanged(definition, field, change) {
    const end = async (simulation) => ({
      summary: await simulation.run(),
      values: (await simulation.field(field)).data.filter(Number.isFinite),
    });
    let resume: Uint8Array | undefined;
    const unbroken = await using(definition, {}, async (simulation) => {
      await simulation.step(simulation.plan.steps >> 1);
      const checkpoint = new Checkpoint(await simulation.checkpoint());
      const pieces = [...checkpoint.pieces()];
      change(checkpoint.head, pieces[0].arrays);
      resume = encode(checkpoint.head, pieces);
      return end(simulation);
    });
    const resumed = await using(definition, { resume }, end);
    const size = Math.max(...unbroken.values.map(Math.abs));
    return { ...resumed, unbroken: unbroken.summary, miss: largestDifference(resumed.values, unbroken.values) / size };
  }
  const anotherScheme = ({ state }) => state.plan.scheme.revision--;

  test.each([
    ["its scheme", "faces that vary in time", "c", anotherScheme],
    ["its scheme", "melting", "c", anotherScheme],
    ["its scheme", "a carried scalar", "velocity", anotherScheme],
    ["the order of its directions", "a curved wall", "c", (_, arrays) => arrays.get("cells 0").reverse()],
  ])("in %s goes on from the fields, with %s", async (_, name, field, change) => {
    const { summary, unbroken, miss } = await resumeChanged(CASES[name], field, change);
    expect(summary.warnings).toContainEqual(expect.stringMatching(/^resume: .* from the saved fields/));
    expect(summary).toMatchObject({ status: "finished", time: unbroken.time });
    expect(Math.abs(summary.scalars.c.balanceError)).toBeLessThan(1e-11);
    expect(miss).toBeLessThan(0.01);
  });

  test("in its scheme goes on from the fields of a gas, with the pressure that has built up", async () => {
    const { summary, miss } = await resumeChanged(gas("low-mach", 4), "temperature", anotherScheme);
    expect(summary.warnings).toContainEqual(expect.stringMatching(/^resume: /));
    // The temperature varies by 4% of itself.
    expect(miss).toBeLessThan(0.04 / 1000);
  });

  test("in how it cuts the sums keeps the fields' bits, and the balance", async () => {
    const { summary, miss } = await resumeChanged(CASES["faces that vary in time"], "c", (_, arrays) => {
      const rows = arrays.get("record inflow c xmin");
      const total = (column) => rows.reduce((sum, value, at) => sum + (at % 3 === column ? value : 0), 0);
      arrays.set("record inflow c xmin", Float64Array.of(2, total(1) / 4, 0, 9, 0.75 * total(1), total(2)));
    });
    expect([miss, summary.warnings]).toEqual([0, []]);
    expect(Math.abs(summary.scalars.c.balanceError)).toBeLessThan(1e-13);
  });
});
