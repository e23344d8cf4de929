description: Steyn's imaging minisatellite with three dual-wheel actuators
components:
  body: {type: rigid_body, inertia: [150.0, 150.0, 75.0]}
  wheels:
    type: dual_wheel_triad
    momentum: 1.5 N*m*s
    max_wheel_torque: 0.05 N*m
    max_gimbal_rate: 16 deg/s
    max_gimbal_angle: 75 deg
connections:
  - [body.mount, wheels.mount]
