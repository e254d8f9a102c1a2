"""Lay Debian's Asterisk prompts out as a FestVox database: one real speaker, at 8 kHz.

Usage: demo.py FOLDER [en|es|fr|it|ru]
       demo.py --transcripts [LANGUAGE]    only make sure that the transcripts are at hand, as the tests need
"""

import gzip
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

SOUNDS = Path("/usr/share/asterisk/sounds")
_UNPACKED = Path(__file__).parents[1] / "demo" / "transcripts"


def _packaged_path(language: str) -> Path:
    return Path(f"usr/share/doc/asterisk-core-sounds-{language}/core-sounds-{language}.txt.gz")


def find_transcripts(language: str) -> Path | None:
    """Return the file of transcripts, where Debian installs it or where `fetch_transcripts` left it."""
    packaged = _packaged_path(language)
    for path in ("/" / packaged, _UNPACKED / packaged.name):
        if path.exists():
            return path
    return None


def fetch_transcripts(language: str) -> Path:
    """Unpack the transcripts from their Debian package, for minimal images that leave /usr/share/doc out."""
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["apt-get", "update", "-qq"], capture_output=True)
        subprocess.run(["apt-get", "download", f"asterisk-core-sounds-{language}"], cwd=scratch, check=True)
        subprocess.run(["dpkg", "-x", *Path(scratch).glob("*.deb"), scratch], check=True)
        _UNPACKED.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(scratch / _packaged_path(language), _UNPACKED))


def spoken(text: str) -> str:
    """Take out the notes, such as [a beep], and write the keys as words."""
    text = re.sub(r"\[.*?\]|<.*?>|\(.*?\)", " ", text).replace("...", " ")
    return " ".join(text.replace("*", " star ").replace("#", " pound ").replace('"', "").split())


def prompt_texts(transcripts: Path) -> dict[str, str]:
    """Return the spoken text of each prompt that has words, by its recording's path without the suffix."""
    entries = re.findall(r"^([\w/-]+): *(.*)", gzip.decompress(transcripts.read_bytes()).decode(), re.MULTILINE)
    return {path: spoken(text) for path, text in entries if re.search(r"\w", spoken(text))}


def lay_out(folder: Path, language: str, transcripts: Path) -> None:
    """Write wav/ and etc/txt.done.data in `folder`."""
    (folder / "wav").mkdir(parents=True, exist_ok=True)
    (folder / "etc").mkdir(exist_ok=True)
    (sounds,) = SOUNDS.glob(f"{language}_*_[fm]_*")
    prompts = {}
    for path, text in prompt_texts(transcripts).items():
        name, recording = path.replace("/", "-"), sounds / f"{path}.wav"
        if recording.exists():
            prompts[name] = f'( {name} "{text}" )\n'
            (folder / "wav" / f"{name}.wav").write_bytes(recording.read_bytes())
    (folder / "etc" / "txt.done.data").write_text("".join(prompts.values()), "utf-8")


def main(target: str, language: str = "en") -> None:
    """Do as the usage above says."""
    transcripts = find_transcripts(language) or fetch_transcripts(language)
    if target != "--transcripts":
        lay_out(Path(target), language, transcripts)


if __name__ == "__main__":
    main(*sys.argv[1:])
