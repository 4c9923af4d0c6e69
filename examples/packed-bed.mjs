// From an image to a breakthrough curve: flow through a bed of grains, a tracer, and a solute that the grains consume.
// For a scan, take the image from loadImage in "advecta/node".
import { writeFileSync } from "node:fs";
import { createSimulation, permeability, tortuosity } from "advecta";

const [nx, ny] = [144, 48];
const voxel = 5e-6; // m
const diffusivity = 1e-9; // m^2/s
const inflow = 1e-4; // m/s
const surfaceRate = 1e-6; // m/s

// Discs of label 1, at seeded random places, clear of each other and of the two ends.
let seed = 7;
const random = () => {
  seed = (seed * 16807) % 2147483647;
  return seed / 2147483647;
};
const radius = 6;
const centres = [];
for (let attempt = 0; attempt < 2000; attempt++) {
  const [x, y] = [2 * radius + (nx - 4 * radius) * random(), ny * random()];
  if (centres.every(([a, b]) => Math.hypot(x - a, y - b) > 2 * radius + 3)) centres.push([x, y]);
}
const data = Uint8Array.from({ length: nx * ny }, (_, at) =>
  centres.some(([x, y]) => Math.hypot((at % nx) + 0.5 - x, Math.floor(at / nx) + 0.5 - y) < radius),
);
const image = { data, shape: [nx, ny] };

const { porosity, axes } = await tortuosity(image, { pore: 0, axis: "x", threads: 1 });
const darcy = await permeability(image, { pore: 0, axis: "x", voxel, threads: 1 });
console.log(`porosity ${porosity.toFixed(4)}, tortuosity ${axes.x.tortuosity.toFixed(3)}`);
console.log(`permeability ${darcy.axes.x.permeability.toExponential(3)} m^2`);

// From t = 0 the inflow has a concentration of 1.
const [length, width] = [nx * voxel, ny * voxel];
const poreTime = (porosity * length) / inflow;
const ends = { xmin: { flux: inflow }, xmax: "outflow" };
const bed = {
  domain: { size: [length, width], cells: image.shape },
  regions: { grains: { image, values: 1, solid: true, smooth: true } },
  flow: {
    viscosity: 1e-6,
    creeping: true,
    steady: true,
    boundaries: { xmin: { velocity: [inflow, 0] }, xmax: { pressure: 0 }, ymin: "slip", ymax: "slip" },
  },
  scalars: {
    tracer: { velocity: "flow", diffusivity, boundaries: ends },
    solute: {
      velocity: "flow",
      diffusivity,
      boundaries: { ...ends, grains: { robin: { rate: surfaceRate, value: 0 } } },
    },
  },
  time: { end: 4 * poreTime },
  output: { every: poreTime / 25 },
};
const simulation = await createSimulation(bed, { threads: 1 });

// The mean concentration of what leaves.
const curve = [];
await simulation.run({
  async onOutput({ time }) {
    const { scalars } = await simulation.summary();
    curve.push([time, ...Object.values(scalars).map(({ boundaryFlux }) => -boundaryFlux.xmax / (inflow * width))]);
  },
});
await simulation.dispose();
writeFileSync("breakthrough.csv", ["time,tracer,solute", ...curve, ""].join("\n"));

// The residence times' moments are integrals of 1 - c, here by the trapezoid rule.
const integral = (weight) =>
  curve.slice(1).reduce((sum, [time, c], row) => {
    const [earlier, before] = curve[row];
    return sum + ((time - earlier) * (weight(time) * (1 - c) + weight(earlier) * (1 - before))) / 2;
  }, 0);
const mean = integral(() => 1);
const spread = integral((time) => 2 * time) / mean ** 2 - 1;
// Between Danckwerts's boundaries, variance / mean^2 = 2 / Pe - 2 (1 - exp(-Pe)) / Pe^2.
let peclet = 2 / spread;
for (let round = 0; round < 50; round++) peclet = (2 / spread) * (1 - (1 - Math.exp(-peclet)) / peclet);

console.log(`mean residence time ${mean.toFixed(2)} s; pore volume over flow rate ${poreTime.toFixed(2)} s`);
console.log(`dispersion coefficient ${(length ** 2 / mean / peclet).toExponential(2)} m^2/s`);
console.log(`the grains consume ${(100 * (1 - curve.at(-1)[2])).toFixed(1)}% of the solute`);
console.log("The curves are in breakthrough.csv.");
