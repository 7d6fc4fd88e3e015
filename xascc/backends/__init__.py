"""What becomes of a program: it is emitted, read back, verified and simulated."""
