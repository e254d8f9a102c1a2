"""Learn how a speaker pronounces words, and make Festival say them the same way.

The names in `__all__` are the public API, which docs/api.md describes. The rest is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from festvox_plugin.api.aligning import align
    from festvox_plugin.api.checking import check
    from festvox_plugin.api.in_process import InProcessVoice
    from festvox_plugin.api.pipeline import build, label, learn, validate
    from festvox_plugin.api.speakers import build_by_speaker
    from festvox_plugin.api.splitting import split
    from festvox_plugin.api.voice_building import build_voice
    from festvox_plugin.api.writing import Output
    from festvox_plugin.festvox.installing import install, uninstall
    from festvox_plugin.outputs.exports import export
    from festvox_plugin.outputs.phonemes import phonemes
    from festvox_plugin.outputs.speaking import say
    from festvox_plugin.records.errors import PostlexError
    from festvox_plugin.records.options import Options
    from festvox_plugin.review.answers import analyse_answers
    from festvox_plugin.review.comparison import compare
    from festvox_plugin.review.evaluation import evaluate
    from festvox_plugin.review.listening import listen

__all__ = [
    "InProcessVoice", "Options", "Output", "PostlexError", "align", "analyse_answers", "build", "build_by_speaker",
    "build_voice", "check", "compare", "evaluate", "export", "install", "label", "learn", "listen", "phonemes",
    "say", "split", "uninstall", "validate",
]  # fmt: skip

# Each is imported when it is first used, so that `--help` is instant.
_NAMES_BY_MODULE = {
    "review.comparison": ("compare",),
    "api.checking": ("check",),
    "records.errors": ("PostlexError",),
    "review.evaluation": ("evaluate",),
    "api.in_process": ("InProcessVoice",),
    "festvox.installing": ("install", "uninstall"),
    "api.aligning": ("align",),
    "records.options": ("Options",),
    "outputs.exports": ("export",),
    "api.pipeline": ("build", "label", "learn", "validate"),
    "api.splitting": ("split",),
    "api.speakers": ("build_by_speaker",),
    "api.voice_building": ("build_voice",),
    "api.writing": ("Output",),
    "review.answers": ("analyse_answers",),
    "review.listening": ("listen",),
    "outputs.phonemes": ("phonemes",),
    "outputs.speaking": ("say",),
}


def __getattr__(name: str) -> Any:
    """Import a public name on its first use."""
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
