"""The product's settings, on a scratch data folder."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("LABSYS_") or name in ("DATABASE_URL", "REDIS_URL")]:
    del os.environ[name]
os.environ["LABSYS_DATA_DIR"] = tempfile.mkdtemp(prefix="labsys-test-")
atexit.register(shutil.rmtree, os.environ["LABSYS_DATA_DIR"], ignore_errors=True)

from tests.support.quick_settings import *  # noqa: E402, F403

WHITENOISE_AUTOREFRESH = True
