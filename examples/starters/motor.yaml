# A DC motor held at a speed. Record a log, then `kalmite fit` finds the parameters.
name: motor
dt: 0.01
time: t
parameters:
  gain: { value: 30, fit: true, min: 0.1 } # rpm for each percent of duty
  tau: { value: 0.25, fit: true, min: 0.01 } # how slowly it speeds up, in seconds
  noise: { value: 10, fit: true, min: 2 } # of the sensor, in rpm
  wander: { value: 100, fit: true, min: 10 } # how fast the load can change
states:
  rpm: { initial: speed, sd: 20, unit: rpm }
  # The disturbance state. It takes up friction, the load and all that the model gets wrong.
  drag: { initial: 0, sd: 100, unit: rpm }
inputs:
  duty: {} # in percent
noises:
  ripple: { sd: 20 }
  change: { sd: wander }
rates:
  rpm: (gain * duty - drag - rpm) / tau + ripple
  drag: change
measurements:
  speed: { expect: rpm, sd: noise }
control:
  hold: rpm
  drive: duty
  limits: [0, 100]
  setpoint: 1500
  gains: { kp: 0.04, ki: 0.2, kd: 0 }
  safe: { range: [-500, 2800], drive: 0 } # heading out of this range trips the loop
  autostart: false # the board waits for `start`
  silence: { after: 2, then: stop } # or continue, or trip, when the host goes quiet
  tune:
    setpoints: [1500, 1000]
    dwell: 1.5
    bounds: { kp: [0.005, 0.5], ki: [0.01, 4] }
simulate:
  parameters: { gain: 26, tau: 0.3, noise: 10, wander: 10 } # the real motor is not quite the model
  sensors:
    speed: { quantum: 5 }
  events:
    - { at: 4, load: { duty: -10 } } # a load comes on
  expect: { violations: 0, trip: none, steadyError: 20 }
