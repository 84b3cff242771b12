"""Middleware for HTTP itself: the size of a request, redirects and HEAD."""
