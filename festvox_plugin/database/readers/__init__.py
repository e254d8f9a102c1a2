"""One reader for each layout.

To add a layout, write a module here with `read(inventory) -> Iterator[Source]`, and list it in `READERS`. A reader
claims the files that it knows, and makes an entry of each row with `entry_for`; `librispeech` is the shortest example.
Joining parts, choosing between rivals, ids and messages are done for it.
"""

from collections.abc import Callable, Iterator

from festvox_plugin.database.inventory import Inventory
from festvox_plugin.database.readers import (
    common_voice,
    festvox,
    kaldi,
    librispeech,
    libritts,
    m_ailabs,
    manifests,
    sphinxtrain,
    spreadsheets,
    transcripts,
    vctk,
)
from festvox_plugin.database.sources import Source

# A file goes to the first reader that claims it, so the general readers come last.
READERS: tuple[Callable[[Inventory], Iterator[Source]], ...] = (
    common_voice.read,
    m_ailabs.read,
    librispeech.read,
    libritts.read,
    vctk.read,
    kaldi.read,
    sphinxtrain.read,
    transcripts.read,
    manifests.read,
    festvox.read,
    spreadsheets.read,
)
