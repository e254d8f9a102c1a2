"""The sequence predictor (Werner, Wolff and Hoffmann, 2006)."""
