"""Webhooks in the Standard Webhooks format: an outbox, and a job that empties it."""
