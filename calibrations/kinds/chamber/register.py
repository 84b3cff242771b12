INSTRUMENTS: list = []
STANDARDS: list = []
