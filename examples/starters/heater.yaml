# A heater held at a temperature. Record a log, then `kalmite fit` finds the parameters.
name: heater
dt: 1
time: t
parameters:
  gain: { value: 0.7, fit: true, min: 0.01 } # degrees above the room for each percent of power
  tau: { value: 140, fit: true, min: 10 } # how slowly the heater warms, in seconds
  lag: { value: 20, fit: true, min: 1 } # how far the sensor trails it, in seconds
  dead: 5 # seconds before the power has any effect
  noise: { value: 0.1, fit: true, min: 0.02 } # of the sensor. Keep it above a third of its step
  wander: { value: 0.2, fit: true, min: 0.03 } # how fast the surroundings can change
states:
  core: { initial: temperature, sd: 1, unit: degC }
  probe: { initial: temperature, sd: 1, unit: degC }
  # The disturbance state. It takes up the room, draughts and all that the model gets wrong.
  ambient: { initial: temperature, sd: 3, unit: degC }
inputs:
  power: { delay: dead } # in percent
noises:
  draught: { sd: 0.02 }
  drift: { sd: wander }
rates:
  core: (ambient + gain * power - core) / tau + draught
  probe: (core - probe) / lag
  ambient: drift
measurements:
  temperature: { expect: probe, sd: noise, valid: [-40, 125] }
control:
  hold: probe
  drive: power
  limits: [0, 100]
  setpoint: 40
  gains: { kp: 3, ki: 0.025, kd: 20 }
  safe: { range: [0, 65], drive: 0 } # heading out of this range trips the loop
  autostart: false # the board waits for `start`
  silence: { after: 30, then: continue } # or stop, or trip, when the host goes quiet
  tune:
    setpoints: [40, 30]
    dwell: 400
    bounds: { kp: [0.2, 50], ki: [0.001, 1], kd: [1, 400] }
simulate:
  duration: 2400
  # The real heater is not quite the model.
  parameters: { gain: 0.85, tau: 120, lag: 20, noise: 0.1, wander: 0.03 }
  initial: { core: 21, probe: 21, ambient: 21 }
  sensors:
    temperature: { quantum: 0.0625 }
  events:
    - { at: 900, load: { power: -10 } } # a window opens
  expect: { violations: 0, trip: none, steadyError: 0.5 }
