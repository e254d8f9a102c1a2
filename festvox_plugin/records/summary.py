"""The content of summary.json."""

from typing import Any

Summary = dict[str, Any]
