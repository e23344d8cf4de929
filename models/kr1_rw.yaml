description: Kent Ridge 1 with three orthogonal wheels and a skew one
components:
  body: {type: rigid_body, inertia: [3.34, 5.29, 3.21]}
  wheels:
    type: nasa_standard
    max_torque: 20 mN*m
    # The paper gives 0.5 N m s for each wheel, and leaves its split into inertia and speed open.
    inertia: 7.957747e-4 kg*m^2
    max_speed: 6000 rpm
connections:
  - [body.mount, wheels.mount]
