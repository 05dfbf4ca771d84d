"""Hamiltonian Monte Carlo over the curves and the ground motion. `run` is the way in."""
