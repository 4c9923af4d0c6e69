# yaml-language-server: $schema=../dist/case.schema.json
# A flow past three catalyst pellets, whose surfaces turn one species into another (2D)
parameters:
  U: 0.01 # mean speed, m/s
  H: 0.004 # height of the channel, m
  R: 0.0006 # radius of a pellet, m
  rate: "0.005 * reactant / (1 + 2 * reactant)" # Langmuir-Hinshelwood, mol/m^2/s
domain:
  size: [0.016, H]
  cells: [128, 32]
regions:
  pellets:
    inside: "min(hypot(x - 0.003, y - 0.0014), hypot(x - 0.006, y - 0.0026), hypot(x - 0.009, y - 0.0014)) < R"
    solid: true
flow:
  viscosity: 1e-6
  boundaries:
    xmin: { velocity: ["6 * U * y * (H - y) / H^2", 0] }
    xmax: { pressure: 0 }
scalars:
  reactant:
    velocity: flow
    diffusivity: 8e-7
    bounds: [0, null]
    boundaries:
      xmin: { value: 1 }
      xmax: outflow
      pellets: { flux: "-rate" }
  product:
    velocity: flow
    diffusivity: 8e-7
    bounds: [0, null]
    boundaries:
      xmin: { value: 0 }
      xmax: outflow
      pellets: { flux: "rate" }
time: { end: 3 }
output: { formats: [png] }
