# yaml-language-server: $schema=../dist/case.schema.json
# Two reacting species stirred by a vortex (2D)
# They start on either side of a closed box. The vortex winds them into a spiral, and where they meet they
# consume each other: a + b -> nothing.
parameters:
  D: 6e-4 # diffusivity
  k: 2 # reaction rate constant
domain:
  size: [1, 1]
  cells: [192, 192]
scalars:
  a:
    initial: "(1 - tanh((x - 0.5) / 0.02)) / 2"
    velocity: &vortex
      - "sin(pi * x) * cos(pi * y)"
      - "-cos(pi * x) * sin(pi * y)"
    diffusivity: D
    source: "-k * a * b"
  b:
    initial: "(1 + tanh((x - 0.5) / 0.02)) / 2"
    velocity: *vortex
    diffusivity: D
    source: "-k * a * b"
time: { end: 4 }
output: { every: 0.5, formats: [vti, png] }
probes:
  upper: [0.5, 0.75]
