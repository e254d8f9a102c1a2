"""Divide recordings whose texts have no times. The stages are named here in order."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from align.features.mfcc import MfccExtractor
from align.models.sphinx import parameters
from align.training.acoustic_models import AcousticModels
from festvox_plugin.database.audio import seconds_of
from festvox_plugin.formats.ipa_features import is_ipa, is_ipa_set
from festvox_plugin.formats.text import read_text
from festvox_plugin.labelling.models import choose_model, english_stand_ins
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import Options
from festvox_plugin.records.speech import PhoneSet
from festvox_plugin.runtime.work import Work
from festvox_plugin.splitting.clauses import without_markup
from festvox_plugin.splitting.dividing import divide
from festvox_plugin.splitting.locating import Located, locate, search_windows
from festvox_plugin.splitting.records import Division, Source, unusable
from festvox_plugin.splitting.script import Script, read_scripts
from festvox_plugin.splitting.spotter import Spotter, choose_seed, train_spotter
from festvox_plugin.splitting.streams import NOISE_FLOOR, STEP_SECONDS, Cepstra, store_cepstra
from festvox_plugin.splitting.tally import Tally
from festvox_plugin.splitting.verifying import Reading, find_doubts
from festvox_plugin.splitting.windows import Window, windows_of


def divide_by_matching(
    folder: Path, sources: Sequence[Source], options: Options, scratch: Path, work: Work
) -> list[Division]:
    """Return the division of each source. One that cannot be used is all an omission. MFCCs go into `scratch`."""
    faults: dict[Source, str] = {}
    texts, seconds = _read_sources(sources, faults)
    if not texts:
        return [unusable(source, reason) for source, reason in faults.items()]
    all_scripts, phone_set = read_scripts(folder, list(texts.values()), options, work)
    scripts = dict(zip(texts, all_scripts, strict=True))
    for source, script in scripts.items():
        if not script.tokens:
            faults[source] = f"{source.text}: no clause can be pronounced: {script.holes[0].reason}"
    used = {phone for script in all_scripts for token in script.tokens for form in token.variants for phone in form}
    model = choose_model(options.model, phone_set, used)
    phones = list(model.stand_ins)

    extractor = MfccExtractor(parameters(model.directory), NOISE_FLOOR)
    usable = {source: length for source, length in seconds.items() if source not in faults}
    cepstra = _read_recordings(usable, extractor, scratch, work, faults)
    divisions = [unusable(source, reason) for source, reason in faults.items()]
    if not cepstra:
        return divisions

    windows = {source: windows_of(cepstra[source], scripts[source], phones) for source in cepstra}
    all_windows = [window for each in windows.values() for window in each]
    acoustics = model.acoustics()
    general = acoustics or _borrowed_model(phones, phone_set, options)
    spotter = train_spotter(all_windows, choose_seed(all_windows, all_scripts, phones, phone_set, general), work)
    located = _locate_all(windows, scripts, spotter, work)
    readings = [
        Reading(source, phrase, scripts[source], cepstra[source])
        for source, found in located.items()
        for run in found.runs
        for phrase in run
    ]
    doubts = find_doubts(readings, acoustics, phones, work)
    return divisions + [divide(source, scripts[source], located[source], doubts[source]) for source in located]


def _borrowed_model(phones: Sequence[str], phone_set: PhoneSet, options: Options) -> AcousticModels | None:
    """Return the English model, for phones in the IPA. It is good enough to find a text, but not to check it."""
    may_borrow = options.model is None and is_ipa_set(phone_set) and all(map(is_ipa, phones[1:]))
    return english_stand_ins(phones).acoustics() if may_borrow else None


def _read_sources(
    sources: Sequence[Source], faults: dict[Source, str]
) -> tuple[dict[Source, str], dict[Source, float]]:
    """Return the text of each source and the seconds of its recording, or add to `faults` why they cannot be read."""
    texts, seconds = {}, {}
    for source in sources:
        try:
            text = without_markup(read_text(source.text))
            if not any(map(str.isalnum, text)):
                raise PostlexError(f"{source.text}: there are no words. Write what is said in {source.audio.name}.")
            seconds[source], texts[source] = seconds_of(source.audio), text
        except PostlexError as error:
            faults[source] = str(error)
    return texts, seconds


def _read_recordings(
    seconds: dict[Source, float], extractor: MfccExtractor, scratch: Path, work: Work, faults: dict[Source, str]
) -> dict[Source, Cepstra]:
    """Return the MFCCs of each source, or add to `faults` why they cannot be computed."""
    tally = Tally(work, "Reading the recordings", round(sum(seconds.values())))

    def read(numbered: tuple[int, Source]) -> Cepstra | str:
        number, source = numbered
        try:
            return store_cepstra(source.audio, extractor, scratch / f"{number}.mfcc", tally.add)
        except PostlexError as error:
            return str(error)

    results = dict(zip(seconds, tally.map(read, list(enumerate(seconds))), strict=True))
    faults.update({source: reason for source, reason in results.items() if isinstance(reason, str)})
    return {source: cepstra for source, cepstra in results.items() if isinstance(cepstra, Cepstra)}


def _locate_all(
    windows: dict[Source, list[Window]], scripts: dict[Source, Script], spotter: Spotter, work: Work
) -> dict[Source, Located]:
    tally = Tally(work, "Finding the texts", round(STEP_SECONDS * sum(each[-1].end for each in windows.values())))

    def search(source: Source) -> Located:
        paths = []
        for path in search_windows(windows[source], spotter):
            paths.append(path)
            tally.add(len(path) * STEP_SECONDS)
        return locate(np.concatenate(paths), windows[source][0].cepstra.levels(), scripts[source])

    return dict(zip(windows, tally.map(search, list(windows)), strict=True))
