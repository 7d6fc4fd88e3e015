"""From circuits' results to spectra, and from spectra to fingerprints."""
