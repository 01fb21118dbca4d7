"""A driven wall: from one boundary value to the other, and to the spectrum."""
