"""Work in a FestVox voice directory."""
