"""Hide from the rule parser those phones whose names hold its marks, such as X-SAMPA's `a:`, `{` and `t_h`."""

from collections.abc import Iterable

_MARKS = frozenset({"0", "#", "#?", ".", "_", "/", "&", ";", "->"})  # standing alone, these are never phones
_PRIVATE_USE = 0xF0000  # the first of Unicode's characters that no text has


class OddPhones:
    """A stand-in character for each such phone."""

    def __init__(self, phones: Iterable[str]) -> None:
        odd = [phone for phone in phones if not phone.isalnum() and phone not in _MARKS]
        self._stand_ins = {phone: chr(_PRIVATE_USE + number) for number, phone in enumerate(odd)}
        self._names = {ord(stand_in): phone for phone, stand_in in self._stand_ins.items()}

    def hide(self, line: str) -> str:
        """Replace the odd phones that stand between spaces."""
        return " ".join(self._stand_ins.get(symbol, symbol) for symbol in line.split())

    def show(self, text: str) -> str:
        """Undo `hide`."""
        return text.translate(self._names)
