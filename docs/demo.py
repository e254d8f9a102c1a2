"""Lay Debian's Asterisk prompts out as a FestVox database: one real speaker, at 8 kHz.

Usage: demo.py FOLDER [en|fr]
"""

import gzip
import re
import subprocess
import sys
import tempfile
from pathlib import Path


def transcripts(language: str) -> str:
    """Return the package's list of prompts, with a line of `path: text` for each."""
    package = f"asterisk-core-sounds-{language}"
    path = Path(f"usr/share/doc/{package}/core-sounds-{language}.txt.gz")
    with tempfile.TemporaryDirectory() as scratch:
        root = Path("/")
        if not (root / path).exists():  # minimal images leave /usr/share/doc out
            subprocess.run(["apt-get", "update", "-qq"], capture_output=True)
            subprocess.run(f"apt-get download {package} && dpkg -x *.deb .", shell=True, cwd=scratch, check=True)
            root = Path(scratch)
        return gzip.decompress((root / path).read_bytes()).decode()


def spoken(text: str) -> str:
    """Take out the notes, such as [a beep], and write the keys as words."""
    text = re.sub(r"\[.*?\]|<.*?>|\(.*?\)", " ", text).replace("...", " ")
    return " ".join(text.replace("*", " star ").replace("#", " pound ").replace('"', "").split())


def main(folder: Path, language: str) -> None:
    """Write wav/ and etc/txt.done.data into `folder`, for the prompts that have a recording and words."""
    (folder / "wav").mkdir(parents=True, exist_ok=True)
    (folder / "etc").mkdir(exist_ok=True)
    (sounds,) = Path("/usr/share/asterisk/sounds").glob(f"{language}_*_f_*")
    prompts = {}
    for path, text in re.findall(r"^([\w/-]+): *(.*)", transcripts(language), re.MULTILINE):
        name, recording = path.replace("/", "-"), sounds / f"{path}.wav"
        if recording.exists() and re.search(r"\w", spoken(text)):
            prompts[name] = f'( {name} "{spoken(text)}" )\n'
            (folder / "wav" / f"{name}.wav").write_bytes(recording.read_bytes())
    (folder / "etc" / "txt.done.data").write_text("".join(prompts.values()), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else "en")
