# yaml-language-server: $schema=../dist/case.schema.json
# A contaminant plume from a leak in an aquifer, in metres and days (2D)
parameters:
  porosity: 0.3
  R: 2 # retardation by sorption
  halfLife: 1500 # of the dissolved and the sorbed part alike
  leak: 5 # grams a day for each metre of depth
  radius: 4
domain:
  size: [300, 140]
  cells: [225, 105]
scalars:
  c: # grams per cubic metre of water
    capacity: porosity
    retardation: R
    velocity: [0.2, 0.05] # of the pore water
    diffusivity: "porosity * 1e-4" # molecular
    dispersivity: { longitudinal: 5, transverse: 0.5 }
    source: "leak / (pi * radius^2) * exp(-((x - 40)^2 + (y - 40)^2) / radius^2) - log(2) / halfLife * porosity * R * c"
    boundaries: # clean water enters at xmin and ymin, where the default of no flux is right
      xmax: outflow
      ymax: outflow
time: { end: 1825 }
output: { every: 365, formats: [vti, png] }
probes:
  well: [160, 70]
