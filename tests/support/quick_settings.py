"""The product's settings, but for its password hash, which is slow on purpose."""

from labsys.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
