"""Tell the user something at once, while the work goes on."""

import logging


def notify(message: str) -> None:
    """Log a warning to the logger "festvox_plugin". Python prints it on standard error, unless a program takes it."""
    logging.getLogger("festvox_plugin").warning("%s", message)
