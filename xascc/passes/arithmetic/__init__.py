"""The circuits that turn fixed-point layers into additions to a phase-gradient register."""
