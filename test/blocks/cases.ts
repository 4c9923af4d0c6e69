// Small cases that between them have every kind of sweep that reaches across layers.

const speckles = (count, share) =>
  Uint8Array.from({ length: count }, (_, cell) => Number(Math.abs(Math.sin(cell * cell * 0.37)) < share));

export const CASES = {
  "reactions, gradients and curved walls": {
    domain: { size: [1, 2], cells: [48, 96], periodic: ["y"] },
    regions: {
      pellet: { inside: "hypot(x - 0.5, y - 1) < 0.22 || hypot(x - 0.3, y) < 0.15", solid: true },
      lens: { inside: "hypot(x - 0.6, y - 0.5) < 0.2" },
    },
    scalars: {
      a: {
        initial: "1 + sin(pi * y) * x",
        velocity: ["0.1 * sin(pi * y)", 0.4],
        diffusivity: "lens ? 0.03 : 0.01",
        source: "-a * b + 0.01 * ddx(b)",
        boundaries: { xmin: { value: "1 + y * t" }, pellet: { robin: { rate: 0.2, value: 0 } } },
        exact: "x * y",
      },
      b: { initial: "x * cos(pi * y)^2", diffusivity: 0.02, boundaries: { pellet: { value: 1 } } },
    },
    probes: { seam: [0.7, 0], cut: [0.1, 1] },
    time: { end: 0.04 },
  },
  "a wake with a scalar, an outflow and a curved wall": {
    domain: { size: [1.5, 1], cells: [72, 64] },
    regions: { pillar: { inside: "hypot(x - 0.5, y - 0.48) < 0.17", solid: true } },
    flow: {
      viscosity: 0.01,
      outputs: ["vorticity", "stress"],
      boundaries: { xmin: { velocity: ["4 * y * (1 - y)", 0] }, xmax: "outflow" },
    },
    scalars: { c: { velocity: "flow", diffusivity: 0.01, boundaries: { xmax: "outflow", pillar: { value: 1 } } } },
    probes: { wake: [0.9, 0.5] },
    time: { end: 0.012 },
  },
  "a periodic flow in 3D": {
    domain: { size: [1, 1, 8], cells: [8, 8, 64], periodic: ["x", "y", "z"] },
    flow: { viscosity: 0.05, initial: ["0.3 * sin(pi * z / 4)", "0.2 * cos(2 * pi * x)", 0.1] },
    time: { end: 0.6 },
  },
  "a flow through pores, stored sparsely": {
    domain: { size: [1, 1, 1.5], cells: [26, 26, 39], periodic: ["y", "z"] },
    regions: { rock: { inside: speckles(26 * 26 * 39, 0.6), solid: true } },
    flow: { viscosity: 0.1, creeping: true, force: [0, 0, 1], scheme: { start: "equilibrium" } },
    scalars: { c: { initial: "z", velocity: "flow", diffusivity: 0.1, boundaries: { xmin: { value: 1 } } } },
    time: { end: 0.03, step: 0.001 },
  },
  "a run that plans itself anew": {
    domain: { size: [1, 1], cells: [48, 64], periodic: ["x", "y"] },
    scalars: { c: { initial: "0.01 * sin(2*pi*(x + y))", flux: ["c^2 / 2", 0], diffusivity: 0.004, source: 6 } },
    time: { end: 0.3 },
  },
  "a scalar in a frozen flow along the last axis": {
    domain: { size: [1, 2], cells: [32, 64] },
    flow: { steady: true, viscosity: 0.3, boundaries: { ymin: { velocity: [0, 1] }, ymax: "outflow" } },
    scalars: { c: { velocity: "flow", diffusivity: 0.05, boundaries: { ymin: { value: 1 }, ymax: "outflow" } } },
    time: { end: 0.1 },
  },
  "a steady run": {
    domain: { size: [1, 1], cells: [32, 64] },
    scalars: {
      c: { diffusivity: "1 + y", capacity: "1 + x", boundaries: { ymin: { value: "x" }, ymax: { flux: 1 } } },
    },
    time: { steady: true, tolerance: 1e-5 },
  },
  "a gas that conducts and is pulled down": {
    domain: { size: [1, 2], cells: [28, 56], periodic: ["x"] },
    gas: {
      gasConstant: 1,
      dynamicViscosity: 0.01,
      gravity: [0, -0.01],
      initial: { density: 1, temperature: "1 + 0.05 * sin(2 * pi * x) * y" },
      boundaries: { ymin: { temperature: 1.1 } },
    },
    time: { end: 0.3 },
  },
};
