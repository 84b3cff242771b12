"""The laboratory's own profile: its name, its pictures and the wording of its certificates."""
