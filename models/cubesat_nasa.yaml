description: A 3U CubeSat with three orthogonal wheels and a skew one
components:
  # As published. It breaks the triangle inequality, which earns a warning.
  body: {type: rigid_body, inertia: [0.0056, 0.026, 0.0026]}
  # The paper gives the wheels no inertia and no speed limit. Their inertia sets their speed, and so the power.
  wheels: {type: nasa_standard, inertia: 2.0e-6, max_torque: 4 mN*m}
connections:
  - [body.mount, wheels.mount]
