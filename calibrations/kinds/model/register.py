from calibrations.kinds.model.instrument import OtherInstrument
from calibrations.kinds.model.standards import GeneralStandard

INSTRUMENTS = [OtherInstrument()]
STANDARDS = [GeneralStandard()]
