# Shirazi and Mirshams: pyramid tilt for least power. "Open" marks what the paper leaves out.
/**:
  ros__parameters:
    description: A three-axis slew on a wheel pyramid, for `adcs design tilt`
    model: air_bearing_pyramid
    duration: 40 s                # open
    step: 0.01 s                  # open
    target:
      attitude: {roll: 30 deg, pitch: 20 deg, yaw: -40 deg, sequence: ZYX}
    controller:
      type: euler_pd
      kp: [1.4, 1.6, 1.2]
      kd: [6.0, 5.8, 6.3]         # printed negative, since the paper adds this term
    steering:
      type: pseudoinverse
      gyroscopic: false           # the paper's Eq. 10 shares out the controller's torque alone
