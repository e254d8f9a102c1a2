"""The names and types of an output folder's files."""

MARKER = ".postlex"  # the folder of bookkeeping that marks an output folder


File = tuple[str, str | bytes]  # a path inside the folder, and the content
