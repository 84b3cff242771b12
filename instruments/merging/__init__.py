"""Makes one record of a customer or an instrument that was registered twice."""
