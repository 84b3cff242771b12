"""What lets anyone check a certificate. `seal`, `enclosures` and `verification` need no Django."""

import warnings

# pyHanko names DSA on import, which no seal of ours uses.
warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")
