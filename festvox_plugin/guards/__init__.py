"""From what was said to what may be spoken: the two rule sets, the accent, and the guards on every predictor."""
