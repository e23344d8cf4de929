description: Kent Ridge 1 with four CMGs in a pyramid
components:
  body: {type: rigid_body, inertia: [3.34, 5.29, 3.21]}
  cmgs: {type: cmg_pyramid, skew: 54.74 deg, momentum: 1 N*m*s, max_gimbal_rate: 30 deg/s}
connections:
  - [body.mount, cmgs.mount]
