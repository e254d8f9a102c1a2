"""The steps that take a labelled FestVox directory to a ClusterGen voice: those of FestVox's build_cg_voice."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from festvox_plugin.festvox.checks import exists, holds, is_track, is_written
from festvox_plugin.festvox.steps import Runner, Step

_DO = "./bin/do_clustergen"
_CEPSTRA = 50  # 25 mel-cepstra and their deltas
_HEAP_CELLS = 2_000_000  # a tenth of FestVox's, which every start of Festival would have to clear
_CELLS_PER_UTTERANCE = 4000  # on top, for the trees

UTTERANCES = Step(
    "utts",
    "Building the utterances",
    (_DO, "build_utts"),
    ("prompt-utt/{id}.utt", "lab/{id}.lab"),
    {"festival/utts/{id}.utt": holds("End_of_Utterance", "end")},
)
PITCH_RANGE = Step(
    "pitch-range",
    "Finding the range of pitch",
    ("./bin/find_f0_stats",),
    (),
    {"etc/f0.params": holds(r"F0MEAN=[1-9]", "mean pitch")},
)
PITCH = Step(
    "f0",
    "Tracking pitch",
    (_DO, "f0_v_sptk"),
    ("wav/{id}.wav", "lab/{id}.lab", "etc/f0.params"),
    {"f0/{id}.f0": is_track(2), "v/{id}.v": is_written},
)
CEPSTRA = Step(
    "mcep", "Taking mel-cepstra", (_DO, "mcep_sptk"), ("wav/{id}.wav",), {"mcep_deltas/{id}.mcep": is_track(_CEPSTRA)}
)
COMBINED = Step(
    "combine",
    "Combining pitch and cepstra",
    (_DO, "combine_coeffs_v"),
    ("f0/{id}.f0", "v/{id}.v", "mcep_deltas/{id}.mcep", "lab/{id}.lab"),
    {"ccoefs/{id}.mcep": is_track(_CEPSTRA + 2)},
)
_FILTERS = Step("filters", "Designing the filters", (_DO, "generate_filters"), (), {"festvox/lpf.track": exists})


def extract_features(runner: Runner, texts: Mapping[str, str]) -> dict[str, str]:
    """Make each utterance's structure, pitch and cepstra. Return by id the reason for each that failed."""
    runner = _with_heap(runner, _HEAP_CELLS)
    runner.run(PITCH_RANGE, texts)
    failed: dict[str, str] = {}
    for step in (UTTERANCES, PITCH, CEPSTRA, COMBINED):
        failed |= runner.run_for_each(step, {name: text for name, text in texts.items() if name not in failed})
    return failed


def train(runner: Runner, voice: str, texts: Mapping[str, str]) -> None:
    """Train the spectrum, pitch and duration trees of the voice named `voice`, on utterances that have features."""
    runner = _with_heap(runner, _HEAP_CELLS + _CELLS_PER_UTTERANCE * len(texts))
    runner.run(_FILTERS, texts)
    runner.run(_state_names(voice), texts)
    states = _labelled_states(runner.root, texts)
    runner.run(_clustering(voice, in_parallel=runner.work.jobs != 1), texts, states)
    runner.run(_durations(voice), texts)


def _state_names(voice: str) -> Step:
    outputs = {f"festvox/{voice}_statenames.scm": holds(r"\( \S+ \S+_1", "states")}
    return Step("statenames", "Naming the states", (_DO, "generate_statenames"), ("etc/statenames",), outputs)


def _clustering(voice: str, *, in_parallel: bool) -> Step:
    return Step(
        "cluster",
        "Clustering",
        (_DO, "parallel", "cluster") if in_parallel else (_DO, "cluster"),
        ("festival/utts/{id}.utt", "lab/{id}.sl", "ccoefs/{id}.mcep", "etc/statenames", "festvox/clustergen.scm"),
        {
            "festival/utts_hmm/{id}.utt": holds("End_of_Utterance", "end"),
            "festival/trees/{state}_f0.tree": is_written,
            "festival/trees/{state}_mcep.tree": is_written,
            f"festival/trees/{voice}_f0.tree": is_written,
            f"festival/trees/{voice}_mcep.tree": is_written,
            f"festival/trees/{voice}_mcep.params": is_track(2 * (_CEPSTRA + 2)),  # means and deviations
        },
    )


def _durations(voice: str) -> Step:
    # The voice needs its old NAME_durdata_cg.scm in order to load, so the outputs name the file that it is copied from.
    outputs = {
        "festival/dur/feats/{id}.feats": is_written,
        "festival/dur/tree/dur.S25.tree": holds(r"\(\(", "tree"),
        f"festvox/{voice}_dur.scm": holds(r"(?s)phone_durs.*_1 .*zdur_tree.*\(provide", "model"),
    }
    return Step("dur", "Modelling durations", (_DO, "dur"), ("festival/utts_hmm/{id}.utt",), outputs)


def _labelled_states(root: Path, texts: Mapping[str, str]) -> list[str]:
    """Return the first state of each phone in the state labels. ClusterGen must make trees for them all."""
    states = set()
    for name in texts:
        for line in (root / "lab" / f"{name}.sl").read_text("utf-8", "replace").splitlines()[1:]:
            _, _, number, phone = line.split()
            if number == "1":
                states.add(f"{phone}_1")
    return sorted(states)


def _with_heap(runner: Runner, cells: int) -> Runner:
    """Return a runner whose Festival has a heap of so many cells, unless the user has set its size."""
    return replace(runner, environment={"SIODHEAPSIZE": str(cells), **runner.environment})
