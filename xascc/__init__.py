"""Compile a molecule into the circuits that measure its X-ray absorption spectrum."""
