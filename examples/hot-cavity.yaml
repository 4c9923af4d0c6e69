# yaml-language-server: $schema=../dist/case.schema.json
# Convection of air between walls at 960 K and 240 K (2D)
# The density varies fourfold, which is far beyond Boussinesq's approximation. The Rayleigh number is about 1e5. The vortex
# moves down and towards the cold wall, and the closed box's pressure falls by 7%. All is in SI units.
parameters:
  side: 0.031
domain:
  size: [side, side]
  cells: [64, 64]
gas:
  gasConstant: 287
  heatCapacityRatio: 1.4
  prandtl: 0.71
  dynamicViscosity:
    sutherland: { value: 1.716e-5, temperature: 273.15, constant: 110.4 }
  gravity: [0, -9.81]
  initial: { temperature: 600, pressure: 101325 }
  boundaries: # the floor and the ceiling are insulated
    xmin: { temperature: 960 }
    xmax: { temperature: 240 }
time: { steady: true, tolerance: 1e-4 }
output: { formats: [vti, png] }
