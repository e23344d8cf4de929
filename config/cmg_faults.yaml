# Shen, Yue, Yu and Goh: SGCMG fault model, estimator and steering. "Open" marks what the paper leaves out.
/**:
  ros__parameters:
    description: A large slew while three of four CMGs fail, with fault estimation and KKT steering
    model: minisat_cmg
    duration: 150 s
    step: 0.01 s                  # open
    initial:
      attitude: {quaternion_xyzw: [-0.5, 0.3, -0.4, 0.7071]}
    target:
      attitude: {quaternion_xyzw: [0.0, 0.866, 0.0, 0.5]}
    environment:
      disturbance: {type: external_torque, amplitude: [-0.005, 0.005, -0.005], frequency: 1 rad/s}
    controller:
      type: quaternion_pd
      kp: 0.1422
      kd: 0.5333
      max_torque: 1 N*m
      limit: norm                 # open: the paper limits the torque's "magnitude"
    fault_estimator: {type: adaptive, alpha: 20.0, k: 0.2}
    steering:
      type: kkt
      shares: [20.0, 30.0, 50.0, 10.0]
      weight: 0.01                # open: gamma_0
      decay: 10.0                 # open: mu
      dither: 0.01
      dither_frequency: 10 rad/s
    faults:
      weak_1: {joint: cmg1_gimbal, at: 2 s, effectiveness: 0.5}
      weak_3: {joint: cmg3_gimbal, at: 10 s, effectiveness: 0.3}
      drift_3: {joint: cmg3_gimbal, at: 20 s, offset: 2 deg/s}     # printed with index 2
      drift_2: {joint: cmg2_gimbal, at: 30 s, offset: -3 deg/s}
    metrics:
      settling_band: 1 deg        # open
      steady_window: 30 s
