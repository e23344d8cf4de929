/**:
  ros__parameters:
    description: A 3U CubeSat detumbles, then holds nadir for a day while its coils dump momentum
    model: cubesat_3u
    duration: 26 h
    step: 0.5 s
    log_period: 10 s
    seed: 1
    orbit:
      type: elements
      epoch: "2025-03-20T12:00:00"
      semi_major_axis: 6878 km
      eccentricity: 0.001
      inclination: 97.4 deg
      ascending_node: 30 deg
    environment:
      gravity: {type: gravity_gradient}
      air: {type: drag, areas: [0.034, 0.034, 0.01], centre: [0.002, 0.003, 0.015]}
      light: {type: solar_pressure, areas: [0.034, 0.034, 0.01], centre: [0.002, 0.003, 0.015]}
      magnetism: {type: residual_dipole, dipole: [0.003, -0.002, 0.005]}
    initial:
      rate: [5 deg/s, -4 deg/s, 6 deg/s]
    target: {type: nadir}
    sensors:
      gyro: {type: gyro, noise: 0.005 deg/s, bias: [20 deg/h, -15 deg/h, 10 deg/h], bias_walk: 0.05 deg/h}
      sun: {type: sun_sensor, noise: 0.3 deg, period: 1 s}
      earth: {type: earth_sensor, noise: 0.5 deg, period: 1 s}
      field: {type: magnetometer, noise: 5.0e-8}
    estimator: {type: mekf, bias_sigma: 30 deg/h}
    controller:
      type: variable_limiter
      k: 0.2
      d: 0.6
      acceleration: 0.002
      max_rate: 1 deg/s
      engage_below: 0.5 deg/s
    steering:
      type: pseudoinverse
      balance: 0.05               # keeps the wheels spinning, away from the friction step at zero speed
      balance_speed: 1500 rpm
    magnetic:
      type: detumble_then_dump
      damping: 5.0e-5
      gain: 0.002
      switch_below: 0.5 deg/s
    metrics:
      settling_band: 1 deg
      steady_window: 24 h
    requirements:
      settling_time: 2 h
      steady_error_peak: 1 deg
      peak_momentum: 3 mN*m*s
