# yaml-language-server: $schema=../dist/case.schema.json
# The compressible Taylor-Green vortex at Mach 1 (3D)
# Eight vortices stretch, fold and decay in a periodic box. probes.csv holds the mean kinetic energy and both
# dissipations. Qi et al. (2023) ran it with Re = 1600 on 64 to 256 cells a side.
parameters:
  n: 32 # cells along a side
  Re: 100
  Ma: 1
  T0: "1 / (0.7 * Ma^2)" # the speed of sound is sqrt(1.4 * 0.5 * T0)
domain:
  size: ["2 * pi", "2 * pi", "2 * pi"]
  cells: [n, n, n]
  periodic: [x, y, z]
gas:
  model: finite-volume
  gasConstant: 0.5
  heatCapacityRatio: 1.4
  prandtl: 0.71
  dynamicViscosity:
    sutherland: { value: "1 / Re", temperature: T0, constant: "0.40417 * T0" }
  initial:
    velocity: ["sin(x) * cos(y) * cos(z)", "-cos(x) * sin(y) * cos(z)", 0]
    temperature: T0
    pressure: "0.5 * T0 + (cos(2 * x) + cos(2 * y)) * (cos(2 * z) + 2) / 16"
time: { end: 10 }
output: { every: 0.5, formats: [vti] }
