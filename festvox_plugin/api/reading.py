"""Read a database as the options say, and let its audio settle what its files leave open."""

from dataclasses import replace
from pathlib import Path

from festvox_plugin.database.layouts import Database, read_database
from festvox_plugin.database.long_recordings import advice_on_length
from festvox_plugin.database.marks import has_marks
from festvox_plugin.frontends.corpus import Corpus, FrontEnd, front_end_for, read_corpus
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath, Options
from festvox_plugin.records.output import ENTRIES
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work


def open_database(database: AnyPath, options: Options) -> Database:
    """Read the files of a database. Its rivals and marks are still to be settled."""
    root = Path(database)
    contents = read_database(root.resolve() if root.is_dir() else root, options.table, options.text_column)
    advice = advice_on_length(contents.root, contents.audio.values())
    return replace(contents, warnings=(*contents.warnings, advice)) if advice else contents


def settled(database: Database, front_end: FrontEnd, options: Options, work: Work, cache: Cache) -> Database:
    """Return `database` with the table and column that fit its audio, and without the marks that were not said."""
    if database.is_settled or not (database.rivals or any(map(has_marks, database.texts.values()))):
        return database
    from festvox_plugin.labelling.rival_texts import choose_texts
    from festvox_plugin.labelling.spoken_marks import settle_marks
    from festvox_plugin.labelling.trials import Listener

    listener = Listener(front_end, options, work, cache)
    return replace(settle_marks(choose_texts(database, listener), listener), is_settled=True)


def settled_corpus(database: Database, front_end: FrontEnd, options: Options, work: Work, cache: Cache) -> Corpus:
    """Settle the texts of `database`, and analyse them. `front_end` was chosen for them as they were before."""
    final = settled(database, front_end, options, work, cache)
    if final.texts != database.texts:
        front_end = front_end_for(final, front_end, options)
    return read_corpus(final, front_end, work, cache)


def output_path(database: Database, out: AnyPath) -> Path:
    """Return `out` as a path. Raise a PostlexError if writing there would hide or replace files of the database."""
    path, root = Path(out), database.root
    if not path.resolve().is_relative_to(root):
        return path
    folder = path.resolve().relative_to(root).parts
    tables = [root / table for table in database.origin.tables] if database.origin else []
    for file in (*tables, *database.audio.values()):
        parts = file.parts[len(root.parts) :] if file.parts[: len(root.parts)] == root.parts else ()
        if parts and (parts[: len(folder)] == folder if folder else parts[0] in ENTRIES):
            raise PostlexError(f"{path}: the output would hide or replace the database's {file}. Choose another --out.")
    return path
