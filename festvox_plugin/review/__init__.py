"""What people look at and correct: the report, corrections, evaluation and listening tests."""
