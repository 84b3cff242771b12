"""The API of users, their tokens and their lock-outs."""
