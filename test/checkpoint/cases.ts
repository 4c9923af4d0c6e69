// Small cases that between them hold every kind of state that one step hands to the next.

const square = { size: [1, 1], cells: [20, 16] };
const wrapped = { ...square, periodic: ["x", "y"] };
const blob = "exp(-30 * ((x - 0.4)^2 + (y - 0.5)^2))";
const disc = { inside: "hypot(x - 0.45, y - 0.52) < 0.17", solid: true };
const time = { end: 0.5 };
const inlet = { xmin: { velocity: ["4 * y * (1 - y)", 0] } };
export const scalar = (c, rest = {}) => ({
  domain: square,
  scalars: { c: { initial: blob, diffusivity: 0.02, ...c } },
  time,
  probes: { p: [0.8, 0.6] },
  ...rest,
});
const flow = (settings, rest = {}) => ({
  domain: square,
  flow: { viscosity: 0.02, ...settings },
  time,
  probes: { p: [0.8, 0.6] },
  ...rest,
});
const faces = { xmin: { value: "1 + sin(9 * t)" }, xmax: "outflow", ymin: { robin: { rate: 0.3, value: 2 } } };
const dye = { c: { velocity: "flow", diffusivity: 0.02, boundaries: { xmin: { value: 1 }, xmax: "outflow" } } };

/** Winding channels in whole cells, which are stored sparsely. */
const rock = {
  image: Uint8Array.from({ length: 24 * 24 }, (_, cell) =>
    Number((Math.floor(cell / 24) + ((cell % 24) >> 2)) % 8 > 2),
  ),
  values: 1,
  solid: true,
};

export const gas = (model, end = 2) => ({
  domain: { size: [1, 1], cells: [12, 12], periodic: ["x"] },
  gas: {
    ...{ model, gasConstant: 1, heatCapacityRatio: 2, dynamicViscosity: 0.005, gravity: [0, -0.001] },
    initial: { temperature: "1 + 0.02 * sin(2 * pi * x)", pressure: 1 },
    boundaries: { ymin: { temperature: "1.02 + 0.002 * t" }, ymax: { velocity: [0.02, 0] } },
  },
  time: { end },
});

export const CASES = {
  "a line": {
    domain: { size: [1], cells: [50] },
    scalars: { c: { initial: "x", diffusivity: 0.02, velocity: [1], boundaries: { xmin: { value: 1 } } } },
    time,
  },
  "faces that vary in time": scalar({ velocity: [1, 0.3], boundaries: faces }),
  "a base far from zero": scalar({ initial: `300 + ${blob}`, boundaries: { xmin: { value: 300 } } }),
  "a stiff reaction": scalar({ source: "-1e5 * (c^2 - 0.25)" }),
  "a named gradient": scalar({ diffusivity: 0.02, velocity: [1, 0], source: "0.1 * ddx(c)" }, { domain: wrapped }),
  bounds: scalar({
    initial: "x < 0.3",
    diffusivity: 1e-4,
    velocity: [1, 0],
    bounds: [0, 1],
    boundaries: { xmax: "outflow" },
  }),
  "a breach of the maximum principle": scalar(
    { initial: "x < 0.3", diffusivity: 1e-4, velocity: [1, 0] },
    { domain: wrapped },
  ),
  "a curved wall": scalar(
    { boundaries: { disc: { robin: { rate: 1, value: 1 } } } },
    { regions: { disc }, time: { end: 2 } },
  ),
  "a contact resistance": scalar(
    { diffusivity: "disc ? 0.1 : 0.02", partition: "disc ? 2 : 1", contactResistance: { disc: 0.5 } },
    { regions: { disc: { ...disc, solid: false } } },
  ),
  melting: scalar({
    initial: 0,
    diffusivity: 0.1,
    melting: { temperature: 0.1, latentHeat: 1 },
    boundaries: { xmin: { value: 1 } },
  }),
  "a plan that is outgrown": scalar(
    { initial: `0.1 + ${blob}`, diffusivity: "0.01 * c", source: "3 * c" },
    { time: { end: 1 } },
  ),
  "growth that trips the watch": scalar({ source: "40 * c" }),
  "a steady state": scalar(
    { diffusivity: "0.02 + c^2", boundaries: { xmin: { value: 1 }, ymax: { value: 0 } } },
    { time: { steady: true } },
  ),
  "a flow out of a pressure face": flow({ boundaries: { ...inlet, xmax: { pressure: 0 } } }, { regions: { disc } }),
  "a forced flow out of an open face": flow({
    force: [0.1, 0],
    boundaries: { ...inlet, xmax: "outflow" },
    outputs: ["vorticity", "stress"],
  }),
  "a steady cavity": flow(
    { viscosity: 0.05, boundaries: { ymax: { velocity: [1, 0] } } },
    { time: { steady: true, tolerance: 1e-4 } },
  ),
  "several distributions": flow(
    {
      boundaries: { ymax: { velocity: [1, 0] } },
      scheme: { collision: "multiple-distribution" },
    },
    { domain: { size: [1, 1], cells: [16, 16] } },
  ),
  "a flow that outgrows its plan": flow(
    { viscosity: 0.005, force: [0, "30 * c"] },
    { scalars: { c: { velocity: "flow", diffusivity: 0.005, source: `10 * ${blob}` } } },
  ),
  "a carried scalar": flow({ boundaries: { ...inlet, xmax: "outflow" } }, { regions: { disc }, scalars: dye }),
  "a frozen flow": flow(
    { viscosity: 0.2, steady: true, boundaries: { ...inlet, xmax: { pressure: 0 } } },
    { regions: { disc }, scalars: dye },
  ),
  "sparse storage": {
    domain: { size: [1, 1], cells: [24, 24], periodic: ["y"] },
    regions: { rock },
    flow: { viscosity: 0.02, boundaries: { xmin: { pressure: 1 }, xmax: { pressure: 0 } } },
    scalars: dye,
    time: { end: 0.2 },
  },
};
