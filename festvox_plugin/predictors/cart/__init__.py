"""The CART predictor (Bennett and Black, 2005)."""
