"""Capacities that match data."""
