"""The MAP predictor (Jouvet, Fohr and Illina, 2010)."""
