"""The budget editor: a calculator for any formula, and where a manager writes one as a procedure."""
