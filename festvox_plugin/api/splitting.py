"""Cut long recordings into a database of sentences."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath, Options
from festvox_plugin.runtime.work import Progress, Work
from festvox_plugin.splitting.matching import divide_by_matching
from festvox_plugin.splitting.records import Cut, Omission
from festvox_plugin.splitting.sources import find_sources
from festvox_plugin.splitting.timed import divide_at_times
from festvox_plugin.splitting.writing import commit, drafting, write_cuts

_MOST_REASONS = 10  # listed in one message


@dataclass(frozen=True, slots=True)
class Split:
    """A database that `split` wrote, with the rows of its cuts.tsv and its omitted.tsv."""

    folder: Path
    cuts: list[Cut]
    omissions: list[Omission]


def split(folder: AnyPath, out: AnyPath, options: Options | None = None, *, progress: Progress | None = None) -> Split:
    """Cut the long recordings in `folder`, each beside its text, into a FestVox database in `out`.

    Of `options`, only `voice`, `dictionary`, `espeak`, `model` and `jobs` count.
    """
    folder, out, options = Path(folder), Path(out), options or Options()
    work = Work(options.jobs, progress)
    sources, omissions = find_sources(folder)
    if out.resolve() == folder.resolve():
        raise PostlexError(f"{out}: the long recordings are here. Choose another --out.")
    with threadpool_limits(1), drafting(out, work) as draft:
        divisions = [divide_at_times(source) for source in sources if source.is_timed]
        divisions += divide_by_matching(folder, [each for each in sources if not each.is_timed], options, draft, work)
        divisions.sort(key=lambda division: division.source.name)
        cuts, broken = write_cuts(divisions, draft, work)
        omissions += [*broken, *(omission for division in divisions for omission in division.omissions)]
        omissions.sort(key=lambda omission: omission.recording)
        _require_cuts(cuts, omissions, folder)
        commit(cuts, omissions, draft)
    return Split(out, cuts, omissions)


def _require_cuts(cuts: Sequence[Cut], omissions: Sequence[Omission], folder: Path) -> None:
    """Raise a PostlexError with the reasons, if nothing was kept."""
    if not cuts:
        of_files = [omission for omission in omissions if omission.is_of_file] or omissions
        reasons = list(dict.fromkeys(f"\n  {omission.message}" for omission in of_files))
        raise PostlexError(f"{folder}: nothing could be cut.{''.join(reasons[:_MOST_REASONS])}")
