"""The rules in a voice's conversion to Flite."""

import os
import subprocess

import pytest
import soundfile

from benchmarks.data import database_of
from festvox_plugin import Options, build_voice, install, say, uninstall
from tests.festvox.test_install import root  # noqa: F401
from tests.outputs.flite.helpers import need_flite
from tests.outputs.flite.test_exporting import edit
from tests.speech import TINY

# What `setup_flite` writes, cut down: a library of the voice's objects, and a program. The voice is Flite's slt.
CONVERSION = {
    "Makefile": """VOICENAME = a_us_b
OBJS = $(VOICENAME).o
speak: main.c lib$(VOICENAME).a
\t$(CC) -o $@ $^ -lflite_cmu_us_slt -lflite
lib$(VOICENAME).a: $(OBJS)
\t$(AR) cr $@ $(OBJS)
""",
    "a_us_b.c": """#include <flite/flite.h>
cst_voice *register_cmu_us_slt(const char *directory);
cst_voice *register_a_us_b(const char *directory) { return register_cmu_us_slt(directory); }
""",
    "main.c": """#include <flite/flite.h>
cst_voice *register_a_us_b(const char *directory);
int main(void) {
    flite_init();
    puts(ffeature_string(utt_rel_head(flite_synth_text("Wait", register_a_us_b(NULL)), "Segment"), "nn.name"));
}
""",
}


def run(line, folder):
    return subprocess.check_output(line, shell=True, cwd=folder, text=True).splitlines()[-1].strip()


def test_make_builds_the_voice_with_its_rules_until_they_are_uninstalled(root):  # noqa: F811
    need_flite()
    (root / "flite").mkdir()
    for name, text in CONVERSION.items():
        (root / "flite" / name).write_text(text)
    edit(root / "postlex" / "postlex-full.scm", accent='(("ey") "mine" (("ay")))')
    assert run("make && ./speak", root / "flite") == "ey"
    assert install(root) == []
    assert run("make && ./speak", root / "flite") == "ay"
    assert uninstall(root) == []
    assert run("make && ./speak", root / "flite") == "ey"
    assert list((root / "flite").glob("postlex*")) == []

    (root / "flite" / "GNUmakefile").write_text("mine:\n")
    (warning,) = install(root)
    assert "will drop the rules" in warning and (root / "flite" / "GNUmakefile").read_text() == "mine:\n"


@pytest.mark.skipif(
    not all(map(os.environ.get, ("FESTVOXDIR", "ESTDIR", "FLITEDIR"))),
    reason="needs FestVox and Flite's compiled source, named by FESTVOXDIR, ESTDIR and FLITEDIR",
)
def test_a_converted_clustergen_voice_speaks_with_its_rules(speech, tmp_path):
    texts = speech.first(40) | {name: speech.texts[name] for name in TINY}
    database = database_of(tmp_path / "db", texts, speech.audio)
    folder = build_voice(database, tmp_path / "mine", Options(words="for,to,the,a", jobs=1)).directory
    (change,) = say("Wait for help", tmp_path / "festival.wav", folder / "postlex", full=True)
    run("$FLITEDIR/tools/setup_flite && ./bin/build_flite cg && make -C flite", folder)
    speak = "flite/flite_postlex_us_mine -ps -t 'Wait for help' -o flite.wav"
    assert run(speak, folder) == f"pau w ey t {' '.join(change.realised)} hh eh l p pau"
    assert soundfile.read(folder / "flite.wav")[0].std() > 0.01
    uninstall(folder)
    assert run(f"make -C flite && {speak}", folder) == "pau w ey t f ao r hh eh l p pau"
