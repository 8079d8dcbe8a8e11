# Roll angle from an IMU. The gyroscope is smooth but drifts; gravity is noisy but never drifts.
name: tilt
dt: 0.01
time: t
states:
  roll: { initial: gravity, sd: 5, unit: deg }
  bias: { initial: 0, sd: 2, unit: deg/s }
inputs:
  rate: { read: gx }
noises:
  gyro: { sd: 0.05 }
  drift: { sd: 0.005 }
rates:
  roll: rate - bias + gyro
  bias: drift
measurements:
  gravity: { read: "atan2(ay, az) * 180 / pi", expect: roll, sd: 3, period: 360, gate: 4 }
