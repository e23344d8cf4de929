description: An agile imager with six servo-driven CMGs in a pyramid
components:
  body: {type: rigid_body, inertia: [[42.0, 0.8, -0.5], [0.8, 46.0, 0.6], [-0.5, 0.6, 28.0]]}
  cmgs:
    type: cmg_pyramid
    count: 6
    momentum: 2 N*m*s
    max_gimbal_rate: 45 deg/s
    gimbal_drive: servo
    gimbal_inertia: 0.004
    gimbal_lag: 0.03 s
    max_gimbal_torque: 0.5 N*m
connections:
  - [body.mount, cmgs.mount]
