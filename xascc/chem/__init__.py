"""From users' files to a Hamiltonian, its initial states and its exact spectrum."""
