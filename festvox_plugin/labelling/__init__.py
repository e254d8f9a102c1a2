"""Find which rules hold for a speaker, and how each token was realised. Start reading at `stages.py`."""
