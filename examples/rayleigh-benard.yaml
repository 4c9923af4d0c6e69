# yaml-language-server: $schema=../dist/case.schema.json
# Rayleigh-Bénard convection in a layer of air (2D)
# A layer 4 cm deep is 10 K warmer below than above, so the Rayleigh number is about 60000. A slight unevenness grows
# into rolls, which carry several times the heat that conduction would. All is in SI units.
parameters:
  H: 0.04 # depth
  g: 9.81
  beta: 1 / 300 # thermal expansion
domain:
  size: [4 * H, H]
  cells: [192, 48]
  periodic: [x]
flow:
  viscosity: 1.6e-5
  density: 1.18
  force: [0, "g * beta * (T - 300)"] # buoyancy
scalars:
  T:
    initial: "305 - 10 * y / H + 0.05 * sin(pi * y / H) * cos(pi * x / H)"
    velocity: flow
    capacity: 1.18 * 1005 # density times specific heat
    diffusivity: 0.026 # conductivity
    boundaries:
      ymin: { value: 305 }
      ymax: { value: 295 }
time: { end: 20 }
output: { every: 2, formats: [vti, png] }
probes:
  plume: [2 * H, H / 2]
