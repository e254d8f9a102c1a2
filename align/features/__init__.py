"""From samples to feature vectors: MFCCs, their deltas, and cepstral mean normalisation."""
