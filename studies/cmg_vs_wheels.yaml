# Shen, Goh, Yue, Feng and Ee: a comparative study between CMGs and RWs.
# Run it with `adcs sweep cmg_vs_wheels`.
description: Kent Ridge 1 makes two slews, on CMGs and on wheels.
set: {duration: 60 s}               # the same for all, so that the errors and energies compare
vary:
  slew:
    roll on CMGs: {scenario: kr1_cmg_roll}
    roll on wheels: {scenario: kr1_rw_roll}
    three axes on CMGs: {scenario: kr1_cmg_3axis}
    three axes on wheels: {scenario: kr1_rw_3axis}
