import { describe, expect, test } from "vitest";
import { schemeSchema } from "../../src/case/scheme-schema.ts";
import { CaseError, checkCase, DivergenceError } from "../../src/index.ts";
import { CASES, gas, scalar } from "./cases.ts";
import { expectResumable, finish, readAll, using } from "./support.ts";

const choicesOf = (option) => schemeSchema.shape[option].def.innerType.options;
const OUTGROWN = ["a plan that is outgrown", "a flow that outgrows its plan"];
const ALSO_EVEN = ["a line", "faces that vary in time", "bounds", "a flow out of a pressure face", "sparse storage"];
const savedAfter = (definition, steps, options = {}) =>
  using(definition, options, (simulation) => simulation.step(steps).then(() => simulation.checkpoint()));
const savedAtEnd = (definition) => using(definition, {}, (run) => run.run().then(() => run.checkpoint()));

describe("a resumed run has the bits of an unbroken one", () => {
  test.each(Object.keys(CASES).filter((name) => !OUTGROWN.includes(name)))("with %s", async (name) => {
    await expectResumable(CASES[name], ALSO_EVEN.includes(name) ? [3, 8] : [3]);
  });

  test.each(OUTGROWN)("with %s, before and after the new plan", async (name) => {
    const { dt } = await checkCase(CASES[name]);
    const { summary } = await expectResumable(CASES[name], [3, 70]);
    expect(summary.dt).toBeLessThan(dt);
    await using(CASES[name], { resume: await savedAfter(CASES[name], 70) }, ({ plan }) => {
      expect(plan.dt).toBeLessThan(dt);
    });
  });

  test.each(choicesOf("source"))("with the source rule %s", async (source) => {
    const scheme = { source, ...(source === "extrapolated" ? { theta: 0.5 } : {}) };
    const definition = scalar(
      {
        velocity: [0.5, 0],
        source: `sin(9 * t + x)${["interpolated", "taylor"].includes(source) ? "" : " - c^2"}`,
        scheme,
      },
      { time: { end: 0.1 } },
    );
    await expectResumable({ ...definition, domain: { ...definition.domain, periodic: ["x"] } }, [1, 4]);
  });

  test("with the flux's history, and nodes on the faces", async () => {
    const scheme = { correction: "history", faces: "extrapolated" };
    await expectResumable(scalar({ velocity: ["1 + t", 0], boundaries: { xmin: { value: "t" } }, scheme }), [1, 4]);
  });

  test.each(["low-mach", "multispeed"])("with a %s gas", async (model) => {
    await expectResumable(gas(model), [3]);
  });

  test("in f32, which the checkpoint remembers", async () => {
    await expectResumable(CASES["a base far from zero"], [3], { precision: "f32" }, {});
  });

  test("on other numbers of threads and blocks", async () => {
    const definition = {
      ...CASES["faces that vary in time"],
      domain: { size: [1, 1], cells: [256, 256] },
      time: { end: 2e-3 },
    };
    await expectResumable(definition, [5], { threads: 2 }, { blocks: 3 });
    await expectResumable(definition, [6], { blocks: 2 }, { threads: 2 });
  });

  test("when a steady run is stopped between two comparisons, or given more steps", async () => {
    const definition = CASES["a steady state"];
    const unbroken = await using(definition, {}, finish);
    for (const share of [0.3, 0.9]) {
      const maxSteps = 2 * Math.round((share * unbroken.summary.steps) / 2) + 1;
      const resume = await savedAtEnd({ ...definition, time: { steady: true, maxSteps } });
      const { fields, summary } = await using(definition, { resume }, finish);
      expect({ fields, summary }).toEqual({ fields: unbroken.fields, summary: unbroken.summary });
    }
  });
});

test("outputs and samples go on with no gap or repeat, wherever the checkpoint is taken", async () => {
  const definition = { ...CASES["faces that vary in time"], output: { every: 0.125 } };
  const [saved, times] = [[], []];
  const unbroken = await using(definition, {}, async (simulation) => {
    const save = async () => saved.push({ resume: await simulation.checkpoint(), done: [...times] });
    await save();
    await simulation.run({ until: 0.2, onOutput: ({ time }) => times.push(time) });
    await save();
    await simulation.run({ onOutput: ({ time }) => times.push(time) && save() });
    return readAll(simulation);
  });
  expect(times).toHaveLength(5);
  for (const { resume, done } of saved) {
    await using(definition, { resume }, async (simulation) => {
      await simulation.run({ onOutput: ({ time }) => done.push(time) });
      expect(done).toEqual(times);
      expect(await readAll(simulation)).toEqual(unbroken);
    });
  }
});

describe("a later end", () => {
  const until = (end, step) => scalar({ velocity: [0.3, 0], boundaries: { xmax: "outflow" } }, { time: { end, step } });

  test("with a given step, gives the bits of a run that had it from the start", async () => {
    const resume = await savedAtEnd(until(0.3, 0.01));
    const [resumed, unbroken] = [
      await using(until(0.7, 0.01), { resume }, finish),
      await using(until(0.7, 0.01), {}, finish),
    ];
    expect(resumed.summary).toEqual(unbroken.summary);
    expect(resumed.fields).toEqual(unbroken.fields);
    expect(resumed.probes.values).toEqual(unbroken.probes.values);
  });

  test("keeps the step, and says so if the end then falls between two", async () => {
    const resume = await savedAtEnd(until(0.01));
    expect((await checkCase(until(0.1234))).dt).toBeGreaterThan(0.002);
    const { summary } = await using(until(0.1234), { resume }, finish);
    expect(summary).toMatchObject({ status: "finished", dt: 0.001, steps: 123, time: expect.closeTo(0.123, 14) });
    expect(summary.warnings).toEqual([expect.stringMatching(/^time.end: .* ends at t = 0.123\d* in place of 0.1234/)]);
  });

  test("keeps the scheme, though the walls will now get hotter", async () => {
    let resume: Uint8Array | undefined;
    const stepOn = (simulation) => simulation.step(10).then(() => readAll(simulation));
    const unbroken = await using(gas("coupled"), {}, async (simulation) => {
      await simulation.step(4);
      resume = await simulation.checkpoint();
      return stepOn(simulation);
    });
    expect(await using(gas("coupled", 20), { resume }, stepOn)).toEqual(unbroken);
  });

  test("warns if it brings changes that the step is too long for", async () => {
    const chirp = (end) => scalar({ boundaries: { xmin: { value: "sin(t^4)" } } }, { time: { end } });
    const { warnings } = await using(chirp(5), { resume: await savedAtEnd(chirp(1)) }, ({ plan }) => plan);
    expect(warnings).toContainEqual(expect.stringMatching(/keeps its step .* terms that vary in time/));
  });
});

describe("another case", () => {
  const initial = Float32Array.from({ length: 12 }, (_, cell) => cell / 8);
  const original = {
    parameters: { D: "k / 10", k: 1, T: 2 },
    domain: { size: [1], cells: [12] },
    scalars: { a: { initial, diffusivity: "2 * D" }, b: { diffusivity: 1e-3 } },
    time: { end: "T" },
  };
  const { parameters, scalars } = original;
  const resumeAs = async (changes, options = {}) =>
    using({ ...original, ...changes }, { resume: await savedAfter(original, 5), ...options }, ({ steps }) => steps);

  test.each([
    [
      { domain: { size: [1], cells: [12], periodic: ["x"] } },
      'domain.periodic: this is ["x"], but in the checkpoint it is not given',
    ],
    [{ domain: { size: [2], cells: [12] } }, "domain.size[0]: this is 2, but in the checkpoint it is 1"],
    [{ parameters: { ...parameters, k: 2 } }, "parameters.k: this is 2, but in the checkpoint it is 1"],
    [
      { scalars: { ...scalars, a: { ...scalars.a, initial: initial.with(7, 0) } } },
      "scalars.a.initial: this is 12 values",
    ],
    [{ scalars: { b: scalars.b, a: scalars.a } }, 'scalars: this is ["b","a"]'],
    [{ scalars: { ...scalars, b: { diffusivity: 1, source: 1 } } }, "also changed: scalars.b.source"],
    [{ time: { end: 2, step: 0.01 } }, "time.step: this is 0.01"],
    [{ time: { end: 0.001 } }, "time.end: this is 0.001, but the checkpoint is at t ="],
  ])("is refused, with the difference named (%#)", async (changes, message) => {
    const error = await resumeAs(changes).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(CaseError);
    expect(error.message).toContain(message);
  });

  test("is refused in another precision", async () => {
    await expect(resumeAs({}, { precision: "f32" })).rejects.toThrow(/^precision: this is f32, but .* f64/);
  });

  test("is not one that is written otherwise, or reports otherwise", async () => {
    const a = { diffusivity: "2*D", initial: Float64Array.from(initial), exact: "x" };
    const changes = { parameters: { T: 4, k: "1.0", D: "k/10" }, scalars: { a, b: { diffusivity: "1e-3" } } };
    expect(await resumeAs({ ...changes, version: 1, output: { every: 1 } })).toBe(5);
  });
});

test("an instability is found at the same step", async () => {
  const unstable = scalar(
    { velocity: [1, 0], diffusivity: 1e-3 },
    { time: { end: 100, step: 0.06 }, stability: "off" },
  );
  const [unbroken, resumed] = [{}, { resume: await savedAfter(unstable, 5) }].map((options) =>
    using(unstable, options, finish),
  );
  expect((await unbroken).summary.divergence.message).toMatch(/oscillates/);
  expect((await resumed).summary).toEqual((await unbroken).summary);
});

test("a state that has blown up is not saved", async () => {
  await using(scalar({ initial: 1, source: "c^2" }, { time: { end: 3 } }), {}, async (simulation) => {
    expect((await simulation.run()).status).toBe("diverged");
    await expect(simulation.checkpoint()).rejects.toThrow(DivergenceError);
  });
});
