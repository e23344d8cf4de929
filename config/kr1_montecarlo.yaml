# For `adcs montecarlo kr1_montecarlo`. The spreads and the requirements are examples, and come from no paper.
/**:
  ros__parameters:
    description: Kent Ridge 1 rolls 60 deg on CMGs with noisy sensors and a weak gimbal, under dispersions
    model: kr1_cmg
    duration: 20 s
    step: 0.01 s
    seed: 1
    target:
      attitude: {roll: 60 deg}
    sensors:
      gyro: {type: gyro, noise: 0.005 deg/s}
      star: {type: star_tracker, noise: 20 arcsec}
    controller:
      type: cascade_saturation
      k: 17.22
      c: 7.55
      max_rate: [8.8 deg/s, 5.5 deg/s, 9.1 deg/s]
      max_torque: 1 N*m
      braking_share: 0.4
    steering: {type: gsr, weight: 0.01, decay: 10.0, dither: 0.01}
    faults:
      weak: {joint: cmg1_gimbal, at: 4 s, effectiveness: 0.6}
    integrator: {method: rk4}
    requirements:
      settling_time: 9.5 s
      steady_error_peak: 0.01 deg
    dispersions:
      inertia: {sigma: 0.05}
      principal_axes: {sigma: 2 deg}
      misalignment: {sigma: 0.5 deg}
      attitude: {sigma: 3 deg}
      rate: {sigma: 0.2 deg/s}
      noise: {sigma: 0.2}
      fault_time: {within: 4 s}
      fault_size: {within: 0.5}
      other:
        which: {key: faults.weak.joint, choices: [cmg1_gimbal, cmg2_gimbal, cmg3_gimbal, cmg4_gimbal]}
