# yaml-language-server: $schema=../dist/case.schema.json
# A puff of smoke in a wind that grows with height, in metres and seconds (3D)
parameters:
  shear: 0.1 # 1/s
  K: 2 # eddy diffusivity, m^2/s
domain:
  size: [160, 80, 60]
  cells: [80, 40, 30]
  origin: [0, -40, 0]
scalars:
  smoke:
    initial: "exp(-((x - 30)^2 + y^2 + (z - 25)^2) / 8^2)"
    velocity: ["shear * z", 0, 0]
    diffusivity: K
    boundaries: # the ground and the other faces are closed
      xmin: { value: 0 }
      xmax: outflow
time: { end: 25 }
output: { every: 5, formats: [vti, png] }
