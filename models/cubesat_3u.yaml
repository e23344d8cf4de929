description: A 3U CubeSat with four motor-driven wheels and three magnetorquers
components:
  body: {type: rigid_body, inertia: [0.042, 0.040, 0.0067]}
  wheels:
    type: wheel_tetrahedron
    inertia: 1.6e-5
    max_torque: 2 mN*m
    max_speed: 6000 rpm
    friction: {coulomb: 1.0e-5, viscous: 2.0e-8, breakaway_speed: 20 rad/s}
    motors: {torque_constant: 0.005, resistance: 4.0, voltage: 5.0}
  coils: {type: magnetorquer_triad, max_dipole: 0.2}
connections:
  - [body.mount, wheels.mount, coils.mount]
