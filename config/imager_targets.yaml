/**:
  ros__parameters:
    description: An imager tracks five ground targets in one pass, and loses a CMG on the way
    model: agile_imager
    duration: 300 s
    step: 0.05 s
    seed: 1
    orbit:
      type: circular
      epoch: "2025-06-21T10:30:00"
      altitude: 600 km
      inclination: 97.8 deg
      ascending_node: 248 deg
      argument_of_latitude: 126 deg
    environment:
      gravity: {type: gravity_gradient}
    initial: {frame: orbit}
    target:
      type: ground
      sites:
        frankfurt: {latitude: 50.11 deg, longitude: 8.68 deg, at: 5 s}
        milan: {latitude: 45.46 deg, longitude: 9.19 deg, at: 70 s}
        marseille: {latitude: 43.30 deg, longitude: 5.37 deg, at: 130 s}
        palma: {latitude: 39.57 deg, longitude: 2.65 deg, at: 190 s}
        algiers: {latitude: 36.75 deg, longitude: 3.06 deg, at: 250 s}
    sensors:
      gyro: {type: gyro, noise: 0.001 deg/s, bias: [2 deg/h, -1 deg/h, 1 deg/h]}
      star: {type: star_tracker, noise: 10 arcsec, period: 0.25 s, max_rate: 1.5 deg/s}
    estimator: {type: mekf}
    fault_estimator: {type: adaptive}
    controller:
      type: variable_limiter
      k: 2.0
      d: 1.8
      acceleration: 0.012
      max_rate: 3 deg/s
    steering:
      type: kkt
      isolate: true               # stop asking anything of a unit that has been found faulty
      compensate: false
      null_motion: 5 deg/s
    faults:
      seized: {type: lock, joint: cmg2_gimbal, at: 128 s}
    metrics:
      settling_band: 0.05 deg
      steady_window: 25 s
    requirements:
      steady_error_peak: 0.05 deg
