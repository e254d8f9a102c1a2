"""The public calls, which name the stages in order."""
