"""Django's settings. What an operator may change comes from the environment: see docs/operation/operator.md."""

import gc
import os
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

from django.utils.translation import gettext_lazy

from labsys import __version__, datadir, environment, production

# At Python's 700, a tenth of the time of a start, a migration or a PDF goes on looking for garbage.
gc.set_threshold(20_000)

if environment.flag("LABSYS_PRODUCTION"):
    production.require_settings(os.environ)

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside the package; a checkout has them beside it.
ASSETS_DIR = PACKAGE_DIR / "_bundled" if (PACKAGE_DIR / "_bundled").is_dir() else PACKAGE_DIR.parent
FONTS_DIR = Path(str(files("fontpkg_fira_sans") / "files"))
DATA_DIR = datadir.prepare()

SECRET_KEY = environment.secret_key() or datadir.secret_key(DATA_DIR)
DEBUG = environment.flag("LABSYS_DEBUG")
ALLOWED_HOSTS = environment.allowed_hosts()
# Where links lead while the laboratory's profile names no address, and no request shows one.
PUBLIC_URL = environment.public_url()
# How many reverse proxies stand in front, each adding to X-Forwarded-For.
PROXIES = environment.whole_number("LABSYS_PROXIES", 0, 0, 100)
_public = urlsplit(PUBLIC_URL)
ALLOWED_HOSTS += [_public.hostname] if _public.hostname else []
if PROXIES:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    # A proxy may pass the host's name on without its port, or under another name.
    CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"]
if PROXIES and _public.scheme == "https":
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = _public.netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    # Under the year that browsers' preload lists demand, so nobody can enter the name there for good.
    SECURE_HSTS_SECONDS = 180 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
API_REQUESTS_A_MINUTE = environment.whole_number("LABSYS_API_REQUESTS_A_MINUTE", 30_000, 1, 10**12)
WEBHOOKS_PRIVATE = environment.flag("LABSYS_WEBHOOKS_PRIVATE")
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 20_000}}}

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
    "labsys.core",
    "instruments",
    "calibrations",
    "certificates",
    "traceability",
    "quality",
    "portal",
]

MIDDLEWARE = [
    "labsys.core.accounts.policy.middleware",
    "labsys.core.middleware.protocol.middleware",
    "labsys.core.db.outages.middleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "labsys.core.ui.idle.PatientSessionMiddleware",
    "labsys.core.middleware.protocol.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "labsys.core.ui.idle.IdleMiddleware",
    "labsys.core.languages.middleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "labsys.core.middleware.bodies.middleware",
    "labsys.core.ui.access.AccessMiddleware",
]

ROOT_URLCONF = "labsys.urls"
WSGI_APPLICATION = "labsys.wsgi.application"
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "labsys.core.ui.tags",
                "calibrations.runs.tags",
                "labsys.checklist.tags",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "labsys.core.ui.context.laboratory",
            ],
        },
    }
]

if _database := environment.database():
    DATABASES = {"default": {**_database, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "labsys.sqlite3",
            "CONN_MAX_AGE": 600,
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD = True

# Without Redis, `labsys serve` runs the Celery workers itself, on an in-memory broker.
REDIS_URL = environment.redis_url()
SWEEP_SECONDS = environment.seconds("LABSYS_SWEEP_SECONDS", 5)
LEASE_SECONDS = environment.seconds("LABSYS_LEASE_SECONDS", 20)
STALLED_SECONDS = environment.seconds("LABSYS_STALLED_SECONDS", 60)
PULSE_FILE = environment.text("LABSYS_PULSE_FILE")

# Without it, no mail is sent.
EMAIL_URL = environment.text("EMAIL_URL")
vars().update(environment.email())
EMAIL_TIMEOUT = 30
MAIL_FROM = environment.mail_from()
REMINDER_DAYS = environment.whole_number("LABSYS_REMINDER_DAYS", 30, 0, 3650)

AUTH_USER_MODEL = "core.User"
# A password that has the second one's hash gets the first one's at its next sign-in.
PASSWORD_HASHERS = ["labsys.core.accounts.hashing.Argon2", "django.contrib.auth.hashers.PBKDF2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
CSRF_FAILURE_VIEW = "labsys.core.ui.errors.stale_form"

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("cs", "Čeština")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LANGUAGE_COOKIE_HTTPONLY = True
LANGUAGE_COOKIE_SAMESITE = "Lax"
# USE_THOUSAND_SEPARATOR stays off: it would group years and ids in templates. `wording.number` does the grouping.
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
FORMAT_MODULE_PATH = "labsys.formats"
TIME_ZONE = environment.time_zone()
USE_TZ = True

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static", ("fonts", FONTS_DIR)]
WHITENOISE_USE_FINDERS = True

MAX_UPLOAD_BYTES = 100 * 1024 * 1024
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("Any")
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["labsys.core.accounts.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["labsys.core.accounts.authentication.HasRight"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["labsys.core.api.parsers.StrictJSONParser"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "labsys.core.api.parsers.FirstRenderer",
    "DEFAULT_PAGINATION_CLASS": "labsys.core.api.pagination.Cursor",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "labsys.core.api.schema.Schema",
    "EXCEPTION_HANDLER": "labsys.core.api.problems.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "labsys",
    "DESCRIPTION": "Customers, instruments, standards, calibration runs and certificates.",
    "VERSION": __version__,
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "ENUM_NAME_OVERRIDES": {
        "CertificateStatusEnum": "certificates.register.models.Certificate.Status",
        "JobStatusEnum": "labsys.core.models.Job.Status",
        "OrderStatusEnum": "calibrations.orders.models.Order.Status",
        "OrderItemStatusEnum": "calibrations.orders.models.OrderItem.Status",
        "LanguageEnum": LANGUAGES,
        "DocumentLanguageEnum": "labsys.core.languages.document_languages",
        "ProgressEnum": "labsys.core.api.base.PROGRESS",
    },
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "labsys.core.api.components.add_worksheets",
        "labsys.core.api.components.add_refusals",
        "labsys.core.api.components.add_events",
        "calibrations.kinds.shapes.add_kinds",
        "calibrations.cmc.api.add_calculations",
        "calibrations.calculators.api.add_questions",
    ],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "fontTools": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
