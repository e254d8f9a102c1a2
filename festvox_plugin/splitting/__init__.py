"""Cut long recordings with inexact texts into the utterances of a database. docs/splitting.md has the method."""
