"""Customers, their instruments, and the laboratory's standards."""
