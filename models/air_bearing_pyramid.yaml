description: Shirazi and Mirshams' air-bearing simulator, with four wheels in a tilted pyramid
components:
  body: {type: rigid_body, inertia: [6.0, 12.0, 13.0]}
  wheels: {type: wheel_pyramid, tilt: 32 deg, inertia: 0.005}
connections:
  - [body.mount, wheels.mount]
