"""Approval, numbering and rendering of certificates."""
