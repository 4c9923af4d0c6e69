# yaml-language-server: $schema=../dist/case.schema.json
# Steady temperature in a plate with one warm edge, against its exact solution (2D)
domain:
  size: [2, 1]
  cells: [96, 48]
scalars:
  T:
    diffusivity: 1
    boundaries:
      xmin: { value: 0 }
      xmax: { value: 0 }
      ymin: { value: 0 }
      ymax: { value: "sin(pi * x / 2)" }
    exact: "sin(pi * x / 2) * sinh(pi * y / 2) / sinh(pi / 2)"
time: { steady: true }
output: { formats: [png] }
