# yaml-language-server: $schema=../dist/case.schema.json
# Ice melting from a warm wall for an hour, against Neumann's exact solution (1D)
parameters:
  water: 4.18e6 # heat capacity, J/m^3/K
  a: "0.6 / water" # diffusivity of heat in water, m^2/s
  chi: 0.340271 # solves chi exp(chi^2) erf(chi) sqrt(pi) = 20 water / latentHeat
domain:
  size: [0.025]
  cells: [100]
scalars:
  T: # degrees Celsius; the ice starts at its melting point
    capacity: "1.93e6 + (water - 1.93e6) * liquidFraction"
    diffusivity: "2.2 + (0.6 - 2.2) * liquidFraction" # conductivity, W/m/K
    melting: { temperature: 0, latentHeat: 3.34e8 } # J/m^3
    boundaries:
      xmin: { value: 20 }
    exact: "20 * max(0, 1 - erf(x / sqrt(4 * a * t)) / erf(chi))"
time: { end: 3600 }
output: { formats: [png] }
