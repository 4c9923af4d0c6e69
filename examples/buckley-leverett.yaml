# yaml-language-server: $schema=../dist/case.schema.json
# Water displacing oil in a core: a nonlinear flux that forms a shock (Buckley-Leverett, 1D)
# Without capillarity the shock has s = sqrt(M / (1 + M)) = 0.577, and is at x = 1.366 t.
parameters:
  M: 0.5 # viscosity of water over that of oil
  capillarity: 1e-3
domain:
  size: [1]
  cells: [1000]
scalars:
  s: # water saturation; time is in pore volumes injected
    flux: ["s^2 / (s^2 + M * (1 - s)^2)"] # the water's share of the flow
    diffusivity: capillarity
    boundaries:
      xmin: { value: 1 }
      xmax: outflow
time: { end: 0.5 }
output: { every: 0.1, formats: [png] }
probes:
  middle: [0.5]
