description: A minisatellite with products of inertia and four CMGs in a pyramid
components:
  body: {type: rigid_body, inertia: [[10.0, 1.2, 0.5], [1.2, 19.0, 1.5], [0.5, 1.5, 25.0]]}
  cmgs: {type: cmg_pyramid, skew: 54.74 deg, momentum: 1 N*m*s, max_gimbal_rate: 30 deg/s}
connections:
  - [body.mount, cmgs.mount]
