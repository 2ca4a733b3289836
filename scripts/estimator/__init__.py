"""Trains the network that estimates the noise, on generated scenes alone."""
