"""The CRF predictor (Qader, Lecorvé, Lolive and Sébillot, 2015)."""
