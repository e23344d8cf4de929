# Steyn: a dual-wheel actuator for near-minimum-time slews. "Open" marks what the paper leaves out.
/**:
  ros__parameters:
    description: A bang-off-bang slew from nadir in CMG mode, then fine pointing in wheel mode
    model: imager_dual_wheel
    duration: 60 s
    step: 0.1 s
    seed: 1
    truth: {body: {inertia: [148.0, 152.0, 75.0]}}
    orbit: {type: circular, altitude: 700 km, inclination: 98.2 deg}     # open: "a low, near-circular orbit"
    environment:
      gravity: {type: gravity_gradient}
    initial: {frame: orbit}
    target:
      frame: orbit
      attitude: {pitch: 25 deg, roll: 30 deg, yaw: 0 deg, sequence: YXZ}
    sensors:
      gyro: {type: gyro, noise: 0.0036 deg/s}
      star: {type: star_tracker, noise: 10 arcsec, period: 1 s}          # open, as are the next two
      sun: {type: sun_sensor, noise: 0.1 deg, period: 0.5 s}
      earth: {type: earth_sensor, noise: 0.1 deg, period: 0.5 s}
    estimator:
      type: mekf
      coast_above: 0.2 deg/s      # open: the paper coasts on the gyro for the whole slew
    metrics:
      settling_band: 0.777 deg    # open: 2 % of the 38.87 deg slew
    controller:
      type: near_minimum_time
      back_off: 0.9
      coast_share: 0.95
      rate_gain: [80.0, 80.0, 40.0]
      k: 0.16                     # open: the regulator takes the gains given for the pyramid
      d: 0.5
      cancel_gravity_gradient: true
    steering:
      type: dual_wheel
      zeroing_rate: 0.5 deg/s     # open: "a low constant rate"
