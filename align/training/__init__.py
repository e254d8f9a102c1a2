"""Estimate acoustic models: MLLR, the Baum-Welch flat start, and retraining in folds."""
