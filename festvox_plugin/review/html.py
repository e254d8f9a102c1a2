"""Wrap data, a script and a style sheet into one page that needs no server and no network."""

import base64
import io
import json
from importlib.resources import files

import numpy as np
import soundfile
from lxml.html import builder, tostring

from align.arrays import Floats

_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; media-src data:"
_PEAK = 0.8  # of full scale
_SILENCE = 1e-6  # a peak below this is amplified no further


def format_page(title: str, script: str, data: object) -> str:
    """Return a page that runs the assets named in `script`, separated by spaces, on `data`.

    Users' text travels only as JSON, and the scripts put it into the page only as text.
    """

    def asset(name: str) -> str:
        return (files("festvox_plugin.review") / "assets" / name).read_text("utf-8")

    payload = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    page = builder.HTML(
        builder.HEAD(
            builder.META(charset="utf-8"),
            builder.META({"http-equiv": "Content-Security-Policy", "content": _POLICY}),
            builder.META(name="viewport", content="width=device-width, initial-scale=1"),
            builder.TITLE("".join(filter(str.isprintable, title))),
            builder.LINK(rel="icon", href="data:,"),
            builder.STYLE(asset("page.css")),
        ),
        builder.BODY(
            builder.NOSCRIPT("This page needs JavaScript."),
            builder.SCRIPT(payload, type="application/json", id="data"),
            builder.SCRIPT("\n".join(asset(name) for name in ("common.js", *script.split()))),
        ),
        lang="en",
    )
    return str(tostring(page, doctype="<!DOCTYPE html>", encoding="unicode"))


def data_url(kind: str, content: bytes) -> str:
    """Return `content` as a data: URL of the MIME type `kind`."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def audio_url(samples: Floats, rate: int, subtype: str) -> str:
    """Return (samples,) audio at `rate` Hz as a peak-normalised WAV data: URL. `subtype` is soundfile's encoding."""
    file = io.BytesIO()
    scale = _PEAK / max(float(np.abs(samples).max()), _SILENCE)
    soundfile.write(file, samples * scale, rate, subtype, format="WAV")
    return data_url("audio/wav", file.getvalue())
