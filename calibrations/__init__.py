"""Controlled procedures, runs, readings and evaluations."""
