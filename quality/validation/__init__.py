"""The software's validation: runs published examples through the engine, and reports how they compare."""
