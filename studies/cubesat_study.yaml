# Newton, Hill, Gadsden, Biglarbegian and Yang: wheel layout and control law under a fault.
# Run it with `adcs sweep cubesat_study`.
description: Two laws on two wheel layouts, healthy and with wheel 1 floating. Steering is not told of the fault.
vary:
  law:
    feedback linearisation: {scenario: cubesat_fl}
    sliding mode: {scenario: cubesat_smc}
  layout:
    NASA standard: {model: cubesat_nasa}
    pyramid: {model: cubesat_pyramid}
  fault:
    healthy: {}
    wheel 1 floats: {faults.lost: {type: float, joint: rw1}}
