# yaml-language-server: $schema=../dist/case.schema.json
# A Turing pattern: spots grow from noise, because the fuel diffuses faster than what it feeds (Schnakenberg, 2D)
# With --set parameters.ratio=8 the uniform state is stable, and the noise dies away.
parameters:
  a: 0.1
  b: 0.9
  ratio: 16
  noise: "sin(1e4 * sin(12.9 * x + 78.2 * y))"
domain:
  size: [60, 60]
  cells: [96, 96]
  periodic: [x, y]
scalars:
  u:
    initial: "a + b + 0.1 * noise"
    diffusivity: 1
    source: "a - u + u^2 * v"
  v:
    initial: "b / (a + b)^2"
    diffusivity: ratio
    source: "b - u^2 * v"
time: { end: 60 }
output: { every: 10, formats: [png] }
