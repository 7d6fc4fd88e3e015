"""Conversions from atomic units (CODATA 2018), which are used everywhere inside."""

HARTREE_EV = 27.211386245988
SPEED_OF_LIGHT = 137.035999084
BOHR2_MEGABARN = 28.002852054
