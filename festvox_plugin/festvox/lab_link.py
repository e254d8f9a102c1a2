"""Install into a voice whose lab/ is a symbolic link, without touching the labels that it points to.

FestVox's do_move_label moves lab/ to ml/lab0, and leaves a link to the labels of one of its passes.
"""

import os
from pathlib import Path

from festvox_plugin.festvox.journal import BACKUP, restore

_KEPT_LINK = f"{BACKUP}/lab-link"


def set_link_aside(root: Path) -> None:
    """If lab/ is a link, move it among the backups, so that a real folder can take its place."""
    if (root / "lab").is_symlink():
        (root / BACKUP).mkdir(exist_ok=True)
        (root / "lab").rename(root / _KEPT_LINK)


def restore_with_link(root: Path) -> list[str]:
    """Undo an installation, if there is one, and put back the link that it set aside. Return warnings."""
    lab, kept = root / "lab", root / _KEPT_LINK
    earlier_target = kept.readlink() if kept.is_symlink() else None
    warnings = []
    if (root / BACKUP).is_dir():
        if lab.is_symlink() and lab.readlink().parent == Path("ml"):
            warnings.append(f"lab/ no longer points to the moved labels in {lab.readlink()}, which are kept there.")
            lab.unlink()
        if not lab.is_symlink() and (root / "ml").is_dir():
            lab.mkdir(exist_ok=True)  # do_move_label took it away
    warnings += restore(root)
    if earlier_target:
        if lab.is_dir() and not lab.is_symlink() and not any(lab.iterdir()):
            lab.rmdir()
        if os.path.lexists(lab):
            warnings.append(f"lab/ was a link to {earlier_target}. It holds other files now, so it stays a folder.")
        else:
            lab.symlink_to(earlier_target)
    return warnings
