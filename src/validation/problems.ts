import type { Case } from "../index.ts";

// Problems that several papers share. Each gives a case without a scheme; its scalar is c.

export type Scheme = NonNullable<Case["scheme"]>;
export type Scalars = NonNullable<Case["scalars"]>;
type Scalar = Scalars[string];
type Domain = Case["domain"];

const AXES = ["x", "y", "z"] as const;

/** A square or cube from `low` to `high`. */
export function box(low: number, high: number, cells: number, dimensions = 2): Domain {
  const each = (value: number): number[] => Array.from({ length: dimensions }, () => value);
  return { size: each(high - low), cells: each(cells), origin: each(low) };
}

export function periodic(domain: Domain): Domain {
  return { ...domain, periodic: AXES.slice(0, domain.size.length) };
}

/** A periodic domain with its first node at the origin, in place of half a cell from it. */
export function periodicFromNode({ size, cells, origin }: Domain): Domain {
  const shifted = size.map((length, axis) => Number(origin?.[axis] ?? 0) - Number(length) / Number(cells[axis]) / 2);
  return periodic({ size, cells, origin: shifted });
}

/** A scalar that starts from its exact solution, and has it on every face. */
export function heldToExact(exact: string, { size, periodic = [] }: Domain, rest: Scalar): Scalars {
  const closed = AXES.slice(0, size.length).filter((axis) => !periodic.includes(axis));
  const faces = closed.flatMap((axis) => [`${axis}min`, `${axis}max`]);
  return {
    c: {
      initial: exact,
      exact,
      boundaries: Object.fromEntries(faces.map((face) => [face, { value: exact }])),
      ...rest,
    },
  };
}

/** A growing sine wave on [0, 2]^2, carried along the diagonal and fed by a prescribed source. */
export function sineWave(domain: Domain, speed: number, diffusivity: number, time: Case["time"]): Case {
  return {
    parameters: { u: speed, D: diffusivity, growth: "exp((1 - 2 * pi^2 * D) * t)" },
    domain,
    scalars: heldToExact("growth * sin(pi * (x + y))", domain, {
      velocity: ["u", "u"],
      diffusivity: "D",
      source: "growth * (sin(pi * (x + y)) + 2 * pi * u * cos(pi * (x + y)))",
    }),
    time,
  };
}

export type Tensor = [xx: number, xy: number, yy: number];

export const HILL_TENSORS = {
  isotropic: [1e-3, 0, 1e-3],
  diagonal: [1e-3, 0, 2e-3],
  full: [1e-3, 1e-3, 2e-3],
} satisfies Record<string, Tensor>;

/** A Gaussian hill of width 0.01, carried along the diagonal. */
export function hill(domain: Domain, [xx, xy, yy]: Tensor, speed: number, time: Case["time"]): Case {
  return {
    parameters: {
      Gxx: `1e-4 + 2 * ${xx} * t`,
      Gxy: `2 * ${xy} * t`,
      Gyy: `1e-4 + 2 * ${yy} * t`,
      det: "Gxx * Gyy - Gxy^2",
      rx: `x - ${speed} * t`,
      ry: `y - ${speed} * t`,
    },
    domain,
    scalars: heldToExact("1e-4 / sqrt(det) * exp(-(Gyy * rx^2 - 2 * Gxy * rx * ry + Gxx * ry^2) / (2 * det))", domain, {
      velocity: [speed, speed],
      diffusivity: [
        [xx, xy],
        [xy, yy],
      ],
    }),
    time,
  };
}

/** A travelling wave of the Burgers-Fisher equation on [-1, 2]^2, with the exponent 3/2, to t = 1. */
export function burgersFisher(cells: number, step: number, parameters: { a: number; b: number; D: number }): Case {
  const domain = box(-1, 2, cells);
  return {
    parameters: {
      ...parameters,
      q: 1.5,
      Z: "-a * q / (4 * D * (q + 1))",
      speed: "(a^2 + 2 * b * D * (q + 1)^2) / (a * (q + 1))",
    },
    domain,
    scalars: heldToExact("(1 / 2 + tanh(Z * (x + y - speed * t)) / 2)^(1 / q)", domain, {
      flux: ["a * c^(q + 1) / (q + 1)", 0],
      diffusivity: "D",
      source: "b * c * (1 - c^q)",
    }),
    time: { end: 1, step },
  };
}

export const WAVES = { sx: "sin(2 * pi * x)", cx: "cos(2 * pi * x)", sy: "sin(2 * pi * y)", cy: "cos(2 * pi * y)" };

/** A diffusion tensor that varies in space, on the periodic unit square, to t = 3. */
export function varyingTensor(domain: Domain, diffusivity: number, step: number): Case {
  return {
    parameters: { ...WAVES, D: diffusivity, growth: "exp((1 - 12 * pi^2 * D) * t)" },
    domain,
    scalars: heldToExact("growth * sx * sy", domain, {
      velocity: [0.1, 0.1],
      diffusivity: [
        ["D * (2 - sx * sy)", 0],
        [0, "D"],
      ],
      source: "growth * (sx * sy + 4 * D * pi^2 * cos(4 * pi * x) * sy^2 + 0.2 * pi * (cx * sy + sx * cy))",
    }),
    time: { end: 3, step },
  };
}

/** A parabola between two held walls, at a relaxation time. Half-way walls shift it by a constant, the slip. */
export function parabola(cells: number, tau: number, scheme: Scheme): Case {
  const step = (tau - 1 / 2) / (3 * 0.1 * cells * cells);
  return {
    domain: { ...box(0, 1, cells), periodic: ["x"] },
    scalars: {
      c: {
        velocity: [0.1, 0],
        diffusivity: 0.1,
        source: 0.2,
        exact: "y * (2 - y)",
        boundaries: { ymin: { value: 0 }, ymax: { value: 1 } },
      },
    },
    scheme: { faces: "halfway", ...scheme },
    time: { end: 20000 * step, step },
  };
}
