# A satellite's orbit, from its range to three ground stations. Kilometres and seconds.
#   kalmite fit orbit.yaml orbit.csv --criterion trajectory
# The log is simulated from x0 = 7000, y0 = 300, vx0 = -0.4, vy0 = 7.7, mu = 398600.4 and
# bias = 0.05, with errors of 0.01. Three readings are also 0.5 too long.
name: orbit
dt: 60
time: t
parameters:
  x0: { value: 6950, fit: true }
  y0: { value: 350, fit: true }
  vx0: { value: -0.45, fit: true }
  vy0: { value: 7.75, fit: true }
  mu: { value: 398000, fit: true, min: 0 } # the Earth's gravity, km³/s²
  bias: { value: 0, fit: true } # of the second station
  radius: 6378.137
  spin: 7.292115e-5 # rad/s
states:
  x: { initial: x0, sd: 0, unit: km }
  y: { initial: y0, sd: 0, unit: km }
  vx: { initial: vx0, sd: 0, unit: km/s }
  vy: { initial: vy0, sd: 0, unit: km/s }
  turn: { initial: 0, sd: 0, unit: rad } # the Earth's
rates:
  x: vx
  y: vy
  vx: -mu * x / hypot(x, y)^3
  vy: -mu * y / hypot(x, y)^3
  turn: spin
measurements: # each is empty while the satellite is below that station's horizon
  first:
    expect: hypot(x - radius * cos(turn + 0.4), y - radius * sin(turn + 0.4))
    sd: 0.01
    gate: 4
  second:
    expect: hypot(x - radius * cos(turn + 2.4), y - radius * sin(turn + 2.4)) + bias
    sd: 0.01
    gate: 4
  third:
    expect: hypot(x - radius * cos(turn + 4.4), y - radius * sin(turn + 4.4))
    sd: 0.01
    gate: 4
