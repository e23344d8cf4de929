# Any two rotors may be named below. If both are of one pair, a second pair despins and parks to take its axis.
/**:
  ros__parameters:
    description: Both wheels of one dual-wheel pair are lost, and the other four still slew about three axes
    model: imager_dual_wheel
    duration: 200 s
    step: 0.1 s
    target:
      attitude: {roll: 5 deg, pitch: -4 deg, yaw: 6 deg}
      then:
        back: {at: 100 s, attitude: {roll: -5 deg, pitch: 3 deg, yaw: -4 deg}}
    fault_estimator: {type: adaptive}
    controller: {type: variable_limiter, k: 0.16, d: 0.5, acceleration: 1.0e-4, max_rate: 0.2 deg/s}
    steering: {type: dual_wheel, mode: wheel, isolate: true, park_angle: 45 deg}
    faults:
      first: {type: float, joint: dwx_a_rotor}
      second: {type: float, joint: dwx_b_rotor}
    requirements:
      steady_error_peak: 0.05 deg
