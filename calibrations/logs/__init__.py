"""From a logger's file to the series of a run's set points."""
