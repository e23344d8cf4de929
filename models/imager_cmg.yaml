description: The same minisatellite with four CMGs in a shallow pyramid
components:
  body: {type: rigid_body, inertia: [150.0, 150.0, 75.0]}
  # The gimbals can do 16 deg/s; the paper holds them to 15.
  cmgs: {type: cmg_pyramid, skew: 30 deg, momentum: 1.5 N*m*s, max_gimbal_rate: 15 deg/s}
connections:
  - [body.mount, cmgs.mount]
