import sys

from labsys.cli import main

sys.exit(main())
