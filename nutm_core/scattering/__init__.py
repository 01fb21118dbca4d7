"""From the data of a problem to its spectral functions, poles and constants."""
