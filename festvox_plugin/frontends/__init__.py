"""Turn texts into tokens with canonical pronunciations and features, through Festival."""
