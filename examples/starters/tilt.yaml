# Roll angle from an IMU. The gyroscope is smooth but drifts; gravity is noisy but never drifts.
name: tilt
dt: 0.01
time: t # the log's column of seconds
states:
  roll: { initial: gravity, sd: 5, unit: deg }
  bias: { initial: 0, sd: 2, unit: deg/s } # what the gyroscope reads at rest
inputs:
  rate: { read: gx } # the gyroscope, in degrees a second
noises:
  gyro: { sd: 0.05 }
  drift: { sd: 0.005 }
rates:
  roll: rate - bias + gyro
  bias: drift
measurements:
  # The angle of gravity, from two axes of the accelerometer. The gate drops knocks.
  gravity: { read: "atan2(ay, az) * 180 / pi", expect: roll, sd: 3, period: 360, gate: 4 }
simulate:
  initial: { bias: 1.5 }
  inputs: { rate: 24 * cos(0.8 * t) } # rocking by 30 degrees
  channels: { ay: sin(gravity * pi / 180), az: cos(gravity * pi / 180) }
  expect: { rmse: { roll: 1 } }
