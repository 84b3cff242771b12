"""The pages of a revision's document and distribution, and of the authorisations."""
