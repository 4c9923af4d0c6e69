# yaml-language-server: $schema=../dist/case.schema.json
# A silicon chip under a finned aluminium heat sink, with thermal paste between them (2D, steady)
parameters:
  pitch: 0.008 # of the fins, m
domain:
  size: [0.04, 0.03]
  cells: [160, 120]
  origin: [-0.02, -0.002]
regions:
  chip: { inside: "abs(x) < 0.006 && y < 0" }
  board: { inside: "abs(x) > 0.006 && y < 0", solid: true }
  air: # all that is above the base and outside the tapering fins
    inside: "y > 0.026 || y > 0.004 && abs(x - pitch * floor(x / pitch + 0.5)) > 0.0016 - 0.04 * y"
    solid: true
scalars:
  T: # degrees Celsius
    initial: 25
    diffusivity: "chip ? 130 : 200" # conductivity, W/m/K
    source: "chip ? 4e7 : 0" # W/m^3: 960 W per metre of depth
    contactResistance: { chip: 1e-4 } # m^2 K/W
    boundaries:
      air: { robin: { rate: 120, value: 25 } } # W/m^2/K
time: { steady: true, tolerance: 1e-5 }
output: { formats: [png] }
probes: { junction: [0, -0.001] }
