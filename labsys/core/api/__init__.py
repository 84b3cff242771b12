"""The REST API's base classes and conventions, its change feed and its OpenAPI schema."""
