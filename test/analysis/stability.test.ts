import fc from "fast-check";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { analyze, caseOfScheme } from "../../src/analysis/index.ts";
import { checkCase, createSimulation, DivergenceError } from "../../src/index.ts";
import { factorsOf } from "../../src/scheme/stability/waves.ts";
import { solve, unitBox } from "../support.ts";

test("a step's factors are those that a library finds for the real matrix of twice the size", () => {
  const entry = fc.integer({ min: -1e6, max: 1e6 }).map(Math.sin);
  const steps = fc.integer({ min: 1, max: 12 }).chain((size) =>
    fc.record({
      jacobian: fc.array(fc.array(entry, { minLength: size, maxLength: size }), { minLength: size, maxLength: size }),
      links: fc.array(fc.tuple(fc.integer({ min: -1, max: 1 })), { minLength: size, maxLength: size }),
    }),
  );
  const property = fc.property(steps, entry, (step, turns) => {
    const [re, im] = [Math.cos, Math.sin].map((part) =>
      step.jacobian.map((row, at) => row.map((value) => value * part(-2 * Math.PI * turns * step.links[at][0]))),
    );
    const real = [
      ...re.map((row, at) => [...row, ...im[at].map((value) => -value)]),
      ...im.map((row, at) => [...row, ...re[at]]),
    ];
    const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(new Matrix(real));
    const found = factorsOf(step, [turns]);
    const sizes = (a, b) => a.map((value, at) => Math.hypot(value, b[at])).sort((x, y) => x - y);
    const expected = sizes(realEigenvalues, imaginaryEigenvalues);
    for (const [at, size] of sizes(found.re, found.im).entries()) expect(size).toBeCloseTo(expected[2 * at], 6);
  });
  fc.assert(property, { seed: 9, numRuns: 200 });
});

test("a permutation, on which the usual shifts stall, has the roots of unity", () => {
  const jacobian = [0, 1, 2, 3, 4].map((row) => [0, 1, 2, 3, 4].map((column) => Number(column === (row + 1) % 5)));
  const { re, im } = factorsOf({ jacobian, links: jacobian.map(() => [0]) }, [0]);
  const fifths = re.map((part, at) => (5 * Math.atan2(im[at], part)) / (2 * Math.PI)).sort((a, b) => a - b);
  for (const [at, fifth] of fifths.entries()) expect(fifth).toBeCloseTo(at - 2, 10);
});

const NOISE = "sin(1e4 * sin(12.9 * x + 78.2 * y + 37.7 * z))";

/** A uniform stream at this velocity, with noise on it. */
function noisy(bare, velocity, steps, size = 1e-7) {
  const base = caseOfScheme({ ...bare, velocity });
  const cells = velocity.map(() => [120, 48, 16][velocity.length - 1]);
  const noise = `${size} * ${NOISE.replace(/ \+ [\d.]+ \* ([yz])/g, (term, axis) => ("xyz".indexOf(axis) < cells.length ? term : ""))}`;
  const initial = velocity.map((component) => `${component} + ${noise}`);
  return {
    ...base,
    domain: { ...base.domain, size: cells, cells },
    ...(bare.flow
      ? { flow: { ...base.flow, initial, scheme: { ...base.flow.scheme, start: "equilibrium" } } }
      : { scalars: { c: { ...base.scalars.c, initial: noise } } }),
    time: { end: steps, step: 1 },
    stability: "off",
  };
}

describe("the kernels diverge 3% beyond the largest stable speed, and not 3% inside it", () => {
  test.each([
    [{ lattice: "D1Q3", scheme: { collision: "bgk" }, tau: 0.7 }, [1]],
    [{ lattice: "D2Q5", scheme: { evenRate: 1 }, tau: 0.53 }, [1, 0.5]],
    [{ lattice: "D2Q9", scheme: { collision: "trt", magic: 1 / 12 }, tau: 0.55 }, [1, 1]],
    [{ lattice: "D2Q9", scheme: { preset: "zhao-block-triple-relaxation" }, tau: 0.6 }, [1, 0]],
    [{ lattice: "D3Q7", scheme: { basis: "central", equilibrium: "quadratic", evenRate: 1 }, tau: 0.6 }, [1, 0.5, 0.2]],
    [{ lattice: "D2Q9", flow: true, scheme: { collision: "bgk" }, tau: 0.55 }, [1, 0]],
    [{ lattice: "D2Q9", flow: true, scheme: { collision: "cumulant" }, tau: 0.52 }, [1, 0.5]],
  ])("%j", async (bare, direction) => {
    const at = (speed) => direction.map((component) => (speed * component) / Math.hypot(...direction));
    const { scalars, flow } = await analyze(caseOfScheme({ ...bare, velocity: at(0.1) }));
    const { largestSpeed, stable } = (flow ?? scalars.c).stability;
    expect(stable).toBe(true);
    const outcomes = [];
    for (const share of [0.97, 1.03]) {
      const simulation = await createSimulation(noisy(bare, at(share * largestSpeed), 4000), { threads: 1 });
      const sizeLater = async () => {
        await simulation.step(2000);
        const { data } = await simulation.field(bare.flow ? "pressure" : "c");
        return Math.max(...data) - Math.min(...data);
      };
      try {
        const [earlier, later] = [await sizeLater(), await sizeLater()];
        outcomes.push(later > earlier ? "grows" : "decays");
      } catch (error) {
        expect(error).toBeInstanceOf(DivergenceError);
        outcomes.push("grows");
      }
      await simulation.dispose();
    }
    expect(outcomes).toEqual(["decays", "grows"]);
  });
});

test("the limits are the known ones: the sound speed for a linear equilibrium, and sqrt(2/3) for a quadratic one", async () => {
  for (const [equilibrium, limit] of [
    ["linear", Math.sqrt(1 / 3)],
    ["quadratic", Math.sqrt(2 / 3)],
  ]) {
    const scheme = { collision: "trt", magic: 1 / 4, equilibrium };
    const { scalars } = await analyze(caseOfScheme({ lattice: "D1Q3", scheme }), { region: true });
    expect(scalars.c.stability.largestSpeed).toBeCloseTo(limit, 2);
    // With a magic parameter of 1/4 the limit does not depend on the diffusivity.
    for (const speed of scalars.c.stability.region.speed) expect(Math.abs(speed - limit)).toBeLessThan(0.01);
  }
});

describe("the test before a run", () => {
  const PUFF = "exp(-100 * ((x - 0.3)^2 + (y - 0.6)^2))";
  const fast = (end, rest = {}, c = {}) => ({
    domain: unitBox(40, 2, true),
    scalars: { c: { initial: PUFF, diffusivity: 1e-3, velocity: [1, 0], ...c } },
    time: { end, step: 0.02 },
    ...rest,
  });

  test("refuses a case that must diverge, and names a step that does not", async () => {
    const error = await checkCase(fast(20)).catch((thrown) => thrown);
    expect(error).toMatchObject({ path: "time.step", remedy: expect.stringContaining("stability: warn") });
    const step = Number(/A step of ([\d.]+\d)/.exec(error.remedy)[1]);
    const { summary, plan } = await solve(fast(20, { time: { end: 20, step } }));
    expect([summary.status, plan.spectralRadius]).toEqual(["finished", 1]);
  });

  test("lets an expert run it, with or without a warning", async () => {
    const [warned, silent] = [
      await solve(fast(20, { stability: "warn" })),
      await solve(fast(20, { stability: "off" })),
    ];
    expect([warned.summary.status, silent.summary.status]).toEqual(["diverged", "diverged"]);
    expect(warned.summary.warnings.join()).toMatch(/is unstable: waves of/);
    expect(silent.summary.warnings.join()).not.toMatch(/is unstable/);
  });

  test("predicts the kernels' rate of growth", async () => {
    const bare = { lattice: "D1Q3", scheme: { evenRate: 1 }, tau: 0.51 };
    const sizeAfter = async (steps) =>
      Math.hypot(...(await solve(noisy(bare, [0.25], steps, 1e-30), { steps })).fields.c);
    const { spectralRadius } = await checkCase({ ...noisy(bare, [0.25], 60), stability: "warn" });
    const measured = ((await sizeAfter(40)) / (await sizeAfter(20))) ** (1 / 20);
    expect(spectralRadius).toBeGreaterThan(1.01);
    expect(measured).toBeLessThan(spectralRadius);
    expect(measured - 1).toBeGreaterThan((spectralRadius - 1) / 2);
  });

  test("passes a run that ends before the growth shows", async () => {
    const { summary, plan } = await solve(fast(0.04));
    expect(plan.spectralRadius).toBeGreaterThan(1);
    expect(summary.warnings.join()).not.toMatch(/is unstable/);
  });

  test("passes waves that the data cannot excite", async () => {
    const c = { diffusivity: 1e-4, scheme: { evenRate: 1 } };
    const across = (initial) => fast(20, { time: { end: 20, step: 0.008 } }, { ...c, initial });
    const { summary, plan } = await solve(across("sin(2 * pi * y)"));
    expect([summary.status, plan.spectralRadius]).toEqual(["finished", 1]);
    await expect(checkCase(across("sin(2 * pi * x)"))).rejects.toThrow(/is unstable/);
  });

  test("only warns if most of the domain is stable", async () => {
    const { warnings } = await checkCase(fast(20, {}, { velocity: ["exp(-100 * (y - 0.5)^2)", 0] }));
    expect(warnings.join()).toMatch(/is unstable at x = .*, y = 0\.[45]/);
  });

  test("refuses a stream that is too fast for the flow's lattice", async () => {
    const definition = noisy({ lattice: "D2Q9", flow: true, scheme: { collision: "bgk" }, tau: 0.55 }, [0.45, 0], 2000);
    const flow = { ...definition.flow, initial: ["0.45 + 1e-3 * sin(pi * y / 24)", "1e-3 * sin(pi * x / 24)"] };
    await expect(checkCase({ ...definition, flow, stability: "enforce" })).rejects.toThrow(/the flow is unstable/);
    expect((await solve({ ...definition, flow })).summary.status).toBe("diverged");
  });
});

describe("the choice of step and rates", () => {
  const front = (peclet, rest) => ({
    domain: unitBox(96, 1),
    scalars: {
      c: {
        velocity: [1],
        diffusivity: 1 / (96 * peclet),
        exact: `erfc((x - t) / sqrt(${4 / (96 * peclet)} * t)) / 2`,
        boundaries: { xmin: { value: 1 }, xmax: "outflow" },
      },
    },
    time: { end: 0.6 },
    ...rest,
  });

  test.each([
    [15, 1],
    [28, 2],
  ])("keeps the accurate even rate at a cell Peclet number of %d, in %d times the steps", async (peclet, cost) => {
    const [tested, byRule] = [await solve(front(peclet)), await solve(front(peclet, { stability: "off" }))];
    expect(tested.plan.steps).toBe(cost * byRule.plan.steps);
    expect(tested.summary.scalars.c.error.l2).toBeLessThan(byRule.summary.scalars.c.error.l2 / 8);
  });

  test("gives it up where no such step is stable", async () => {
    const [tested, byRule] = [await solve(front(90)), await solve(front(90, { stability: "off" }))];
    expect(tested.fields.c).toEqual(byRule.fields.c);
  });

  test("shortens the step for rates that the case insists on", async () => {
    const c = { initial: "abs(x - 0.5) < 0.2", velocity: [1], diffusivity: 1 / 2400, scheme: { evenRate: 1 } };
    const definition = { domain: unitBox(48, 1, true), scalars: { c }, time: { end: 5 } };
    const [tested, byRule] = [await solve(definition), await solve({ ...definition, stability: "off" })];
    expect([tested.summary.status, tested.plan.dtLimit]).toEqual(["finished", "stability"]);
    expect(byRule.summary.status).toBe("diverged");
  });
});

describe("suggested rates", () => {
  test("cancel the fourth derivative of diffusion, at the known magic parameter", async () => {
    // With tau - 1/2 = 1/sqrt(12), that is 1/6 for any weights.
    const { domain, scalars } = caseOfScheme({ lattice: "D1Q3" });
    const scheme = { collision: "trt", tau: 0.5 + 1 / Math.sqrt(12) };
    const definition = { domain, scalars, scheme, time: { end: 1e4 } };
    const { suggestion } = (await analyze(definition, { tune: true, wavelength: 100, stability: false })).scalars.c;
    expect(suggestion.scheme.magic).toBeCloseTo(1 / 6, 3);
  });

  test("are stable where the most accurate ones are not", async () => {
    const definition = caseOfScheme({ lattice: "D2Q5", scheme: { evenRate: 1 }, tau: 0.505, velocity: [0.2, 0] });
    const before = (await analyze(definition, { tune: true })).scalars.c;
    const tuned = { ...definition, scheme: { ...definition.scheme, ...before.suggestion.scheme } };
    expect([before.stability.stable, (await analyze(tuned)).scalars.c.stability.stable]).toEqual([false, true]);
  });

  test("make a shear wave decay more exactly", async () => {
    const definition = (scheme) => ({
      domain: unitBox(16, 2, true),
      flow: { viscosity: 0.05, initial: ["1e-3 * sin(2 * pi * y)", 0], scheme },
      time: { end: 1, step: 1 / 100 },
    });
    const errorWith = async (scheme) => {
      const { maxSpeed } = (await solve(definition(scheme))).summary.flow;
      return Math.abs(maxSpeed / (1e-3 * Math.cos(Math.PI / 16) * Math.exp(-0.2 * Math.PI ** 2)) - 1);
    };
    const { suggestion } = (await analyze(definition({ magic: 1 / 4 }), { tune: true, stability: false })).flow;
    expect(await errorWith(suggestion.scheme)).toBeLessThan((await errorWith({ magic: 1 / 4 })) / 3);
  });
});
