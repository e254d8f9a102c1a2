"""A rule set as C for Flite: constant data, and the small interpreter in c/."""
