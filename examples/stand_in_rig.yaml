# The laws for examples/stand_in_rig.py, and how that rig differs from the model.
/**:
  ros__parameters:
    model:
      components:
        body: {type: rigid_body, inertia: [0.6, 0.8, 0.5]}
        wheels: {type: nasa_standard, inertia: 0.005, max_torque: 0.2 N*m, max_speed: 3000 rpm}
      connections:
        mounts: [body.mount, wheels.mount]
    duration: 10 s                # for simulation; a testbed runs until it is stopped
    step: 0.02 s
    target:
      attitude: {yaw: 20 deg, roll: 10 deg}
    controller: {type: quaternion_pd, kp: 8.0, kd: 3.6}
    testbed:
      timeout: 0.3 s
      topics: {imu: imu/data, joint_states: robot_joint_states, joint_commands: robot_joint_commands}
      joints:
        rw1: {name: wheel_x}
        rw2: {name: wheel_y, reversed: true}
        rw3: {name: wheel_z, command: speed}
        rw4: {name: wheel_skew}
      imu_mounting: {yaw: 90 deg}
