# Shen, Goh, Yue, Feng and Ee: a comparative study between CMGs and RWs. "Open" marks what the paper leaves out.
/**:
  ros__parameters:
    description: Kent Ridge 1 slews about three axes on CMGs
    model: kr1_cmg
    duration: 20 s
    step: 0.01 s                  # open
    target:                       # open: the order of the angles
      attitude: {roll: 70 deg, pitch: -22.6 deg, yaw: 30 deg, sequence: ZYX}
    controller:
      type: cascade_saturation
      k: 17.22
      c: 7.55
      max_rate: [8.8 deg/s, 5.5 deg/s, 9.1 deg/s]
      max_torque: 1 N*m             # open: U, taken as one unit's torque
      braking_share: 0.4          # open: a_i as a share of U / J_ii
    steering:
      type: gsr
      weight: 0.01
      decay: 10.0
      dither: 0.01
      limit: scale                # open
    metrics:
      settling_band: 0.5 deg      # open
