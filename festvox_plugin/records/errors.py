"""The one error that users see."""


class PostlexError(Exception):
    """Something that the user can put right. The message names the file, the cause and the remedy."""
