# yaml-language-server: $schema=../dist/case.schema.json
# A pulse that drifts, spreads and decays, against its exact solution (1D)
# Run it again with --set 'domain.cells=[400]': the error falls about fourfold.
parameters: { U: 1, D: 0.02, k: 0.3, width: 0.2 }
domain:
  size: [8]
  cells: [200]
  origin: [-2]
scalars:
  c:
    initial: "exp(-x^2 / (2 * width^2))"
    velocity: [U]
    diffusivity: D
    source: "-k * c"
    boundaries:
      xmin: { value: 0 }
      xmax: outflow
    exact: "width / sqrt(width^2 + 2 * D * t) * exp(-(x - U * t)^2 / (2 * (width^2 + 2 * D * t)) - k * t)"
time: { end: 3 }
output: { formats: [png] }
probes:
  well: [2]
