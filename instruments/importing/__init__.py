"""Moves a laboratory's spreadsheet of customers and instruments into the register: all of it, or none."""
