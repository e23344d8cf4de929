# Newton, Hill, Gadsden, Biglarbegian and Yang: wheel layout and control law under a fault.
# "Open" marks what the paper leaves out. For its other cases add --set model=cubesat_pyramid, or
# --set 'faults.lost={type: float, joint: rw1}'.
/**:
  ros__parameters:
    description: A CubeSat comes to rest under sliding-mode control
    model: cubesat_nasa
    duration: 300 s
    step: 0.01 s                  # open
    log_period: 0.1 s
    initial:                      # open: the paper's first angle is read as yaw, which its rate errors bear out
      attitude: {yaw: 60 deg, pitch: 20 deg, roll: 40 deg, sequence: ZYX}
      rate: [0.57 deg/s, 0.57 deg/s, 0.57 deg/s]
    controller:
      type: sliding_mode
      slope: 0.07
      gain: 0.007
      max_torque: 4 mN*m          # the limit on T_c, which is a torque on the body
    steering:
      type: pseudoinverse
      limit: clip                 # open: each wheel is held to the same 4 mN m
