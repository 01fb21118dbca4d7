"""What several tabs and drawers use. None of them imports another."""
