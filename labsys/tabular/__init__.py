"""Reads the numbers and tables that people type and save. No Django."""
