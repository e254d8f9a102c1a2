"""Give an output folder an accent, by editing its rules as a user may."""

_NO_VOWEL_NEXT = '(n.ph_vc not-in "+")'
DROPS_R = f'(("r") "r -> 0" (()) {_NO_VOWEL_NEXT}) (("er") "er -> ax" (("ax")) {_NO_VOWEL_NEXT})'


def with_accent(folder, rules):
    """Add the Scheme `rules` to the accent in the folder's postlex.scm, and return the folder."""
    path, start = folder / "postlex.scm", "(set! postlex_guards '\n((accent"
    source = path.read_text("utf-8")
    assert start in source
    path.write_text(source.replace(start, f"{start} {rules}"), "utf-8")
    return folder
