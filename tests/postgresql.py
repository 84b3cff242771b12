"""`pytest --ds tests.postgresql` runs the tests that use the database on PostgreSQL, which the fixtures start."""

from tests.settings import *  # noqa: F403

DATABASES = {
    "default": {"ENGINE": "django.db.backends.postgresql", "HOST": "127.0.0.1", "USER": "labsys", "NAME": "labsys"}
}
