# yaml-language-server: $schema=../dist/case.schema.json
# A vortex street behind a cylinder, marked with dye (2D)
# The benchmark of Schäfer and Turek at Re = 100. The cylinder gives off dye, which the vortices roll up. They are shed
# about three times per unit of time: see the probe.
parameters:
  U: 1.5 # speed in the middle of the inlet
  H: 0.41 # height of the channel
domain:
  size: [2.2, H]
  cells: [440, 82]
regions:
  cylinder: { inside: "hypot(x - 0.2, y - 0.2) < 0.05", solid: true }
flow:
  viscosity: 1e-3
  boundaries:
    xmin: { velocity: ["4 * U * y * (H - y) / H^2", 0] }
    xmax: outflow
  outputs: [vorticity]
scalars:
  dye:
    velocity: flow
    diffusivity: 1.2e-3
    bounds: [0, 1]
    boundaries:
      xmin: { value: 0 }
      xmax: outflow
      cylinder: { value: 1 }
time: { end: 6 }
output: { every: 0.5, formats: [vti, png] }
probes:
  wake: [0.5, 0.2]
