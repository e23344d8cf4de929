description: The same CubeSat with four wheels in a pyramid about y
components:
  # As published. It breaks the triangle inequality, which earns a warning.
  body: {type: rigid_body, inertia: [0.0056, 0.026, 0.0026]}
  # The paper gives the wheels no inertia and no speed limit. Their inertia sets their speed, and so the power.
  rw1: {type: reaction_wheel, axis: [1, 1, 0], inertia: 2.0e-6, max_torque: 4 mN*m}
  rw2: {type: reaction_wheel, axis: [-1, 1, 0], inertia: 2.0e-6, max_torque: 4 mN*m}
  rw3: {type: reaction_wheel, axis: [0, 1, 1], inertia: 2.0e-6, max_torque: 4 mN*m}
  rw4: {type: reaction_wheel, axis: [0, 1, -1], inertia: 2.0e-6, max_torque: 4 mN*m}
connections:
  - [body.mount, rw1.mount, rw2.mount, rw3.mount, rw4.mount]
