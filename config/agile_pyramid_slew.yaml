# Steyn: the four-CMG pyramid that the dual wheel is compared with. "Open" marks what the paper leaves out.
# To start in the singularity, add --set 'parameters.cmgs.initial_angle=[-90 deg, 0, 90 deg, 0]'.
/**:
  ros__parameters:
    description: The same slew on a CMG pyramid, through its singularities
    model: imager_cmg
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
      type: variable_limiter
      k: 0.16
      d: 0.5
      acceleration: [0.002, 0.002, 0.004]
      max_rate: 2 deg/s
      cancel_gravity_gradient: true
    steering:
      type: gsr
      # lambda = 0.2 exp(-det A A^T); the determinant is missing in print. Open: Eq. 28 has no 1 / h0, so its A is
      # read as holding h0 = 1.5 N m s. Ours has unit columns, which makes the two numbers 0.2 / h0^2 and h0^6.
      # The other reading is weight: 0.2 and decay: 1.
      weight: 0.0888889
      decay: 11.390625
      dither: 0.1
      limit: clip
