"""Approximate dynamic programming: what a state of the fleet is worth, learned from simulated days."""
