"""What alignments tell: the evidence for a rule, texts that do not match, and respellings."""
