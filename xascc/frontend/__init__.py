"""From a Hamiltonian and an initial state to the naive fragment-level program."""
