# yaml-language-server: $schema=../dist/case.schema.json
# Viscous heating of air between a fixed and a sliding wall (2D)
# The upper wall slides at 300 m/s and is held at 300 K; the lower one is insulated. Friction warms the lower wall to the
# recovery temperature, 300 + Pr U^2 / (2 cp) = 331.8 K, whatever the law of the viscosity. All is in SI units.
parameters:
  U: 300
  gap: 20e-6
domain:
  size: [gap / 4, gap]
  cells: [8, 32]
  periodic: [x]
gas:
  gasConstant: 287
  heatCapacityRatio: 1.4
  prandtl: 0.71
  dynamicViscosity:
    sutherland: { value: 1.716e-5, temperature: 273.15, constant: 110.4 }
  initial: { temperature: 300, pressure: 101325 }
  boundaries:
    ymax: { temperature: 300, velocity: [U, 0] }
time: { steady: true, tolerance: 1e-6 }
output: { formats: [vti, png] }
