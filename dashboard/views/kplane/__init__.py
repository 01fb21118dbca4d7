"""The complex k-plane, as the tabs Spectrum and Steepest descent draw it."""
