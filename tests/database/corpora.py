"""Small corpora in each layout. Their recordings are empty, since readers open none."""

import json
from typing import NamedTuple

ONE, TWO, THREE = "The café is shut, he said.", "Isn't it a long way?", "Ten men went home."


class Corpus(NamedTuple):
    """The files of a corpus, and what must be read from them."""

    layout: str
    recordings: str  # paths, separated by spaces. The first three say ONE, TWO and THREE.
    files: dict[str, list[str]]  # path -> lines
    speakers: tuple[str, ...] = ()  # of the three


def lay_out(root, recordings, files, encoding="utf-8", line_end="\n"):
    """Write empty `recordings`, and `files` of lines, under `root`."""
    for name, lines in {**dict.fromkeys(recordings.split(), ()), **files}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes("".join(line + line_end for line in lines).encode(encoding) if lines else b"")
    return root


def _json(**fields):
    return json.dumps(fields, ensure_ascii=False)


_ABC = "wavs/a1.wav wavs/a2.wav wavs/a3.wav"
_PROMPTS = [f'( a1 "{ONE}" )', f'( a2 "{TWO}" )', f'( a3 "{THREE}" )']
_PIPES = [f"a1|{ONE}", f"a2|{TWO}", f"a3|{THREE}"]
_VOICE_HEADER = "client_id\tpath\tsentence_id\tsentence\tup_votes\taccents"
_VOICE_ROWS = [
    f"{client}\tcv_{number}.mp3\t{'ab12' * 16}\t{text}\t2\tUnited States English,Midwestern"
    for number, (client, text) in enumerate([("f0", ONE), ("f0", TWO), ("e1", THREE), ("e1", "Misread.")], 1)
]
_CLIPS = "en/clips/cv_1.mp3 en/clips/cv_2.mp3 en/clips/cv_3.mp3 en/clips/cv_4.mp3"
_BOOKS = "en_US/by_book/female/ann/emma", "en_US/by_book/male/bob/kim"

CORPORA = {
    "prompts in the top folder": Corpus("FestVox", _ABC, {"txt.done.data": _PROMPTS}),
    "prompts under another name": Corpus("FestVox", _ABC, {"lists/prompts.txt": _PROMPTS}),
    "prompts in parts": Corpus(
        "FestVox", _ABC, {"etc/txt.done.data.train": _PROMPTS[:2], "etc/txt.done.data.test": _PROMPTS[2:]}
    ),
    "a voice in a subfolder": Corpus(
        "FestVox", "v/wav/a1.wav v/wav/a2.wav v/wav/a3.wav v/prompt-wav/a1.wav", {"v/etc/txt.done.data": _PROMPTS}
    ),
    "LJSpeech with a resampled copy": Corpus("LJSpeech", f"{_ABC} 16k/a1.wav 16k/a2.wav", {"metadata.csv": _PIPES}),
    "LJSpeech with phonemes": Corpus("LJSpeech", _ABC, {"metadata.csv": [f"{row}|ðə lˈɔŋ wˈeɪ" for row in _PIPES]}),
    "Piper": Corpus(
        "LJSpeech", _ABC, {"metadata.csv": [row.replace("|", "|amy|") for row in _PIPES]}, ("amy", "amy", "amy")
    ),
    "lists in parts, with phonemes": Corpus(
        "LJSpeech",
        _ABC,
        {
            "filelists/train.txt": [f"DUMMY/a1.wav|{ONE}", f"DUMMY/a2.wav|{TWO}"],
            "filelists/val.txt": [f"C:\\data\\a3.wav|{THREE}"],
            "filelists/train_cleaned.txt": ["DUMMY/a1.wav|ðə kæfˈeɪ", "DUMMY/a2.wav|ˈɪzənt ɪt"],
            "filelists/val_cleaned.txt": ["DUMMY/a3.wav|tˈɛn mˈɛn"],
        },
    ),
    "a table beside its own parts": Corpus("LJSpeech", _ABC, {"all.csv": _PIPES, "test.csv": _PIPES[:1]}),
    "a table beside facts": Corpus(
        "LJSpeech", _ABC, {"metadata.csv": _PIPES, "durations.csv": ["a1,3.1", "a2,2.0", "a3,1.7"]}
    ),
    "unquoted commas": Corpus(
        "spreadsheet",
        _ABC,
        {"list.csv": ["file,text,speaker", f"a1,{ONE},m1", f"a2,{TWO},m1", f"a3,{THREE},m2"]},
        ("m1", "m1", "m2"),
    ),
    "unquoted commas before the id": Corpus(
        "spreadsheet", _ABC, {"list.csv": ["text,file", f"{ONE},a1", f"{TWO},a2", f"{THREE},a3"]}
    ),
    "unquoted commas, saved again by a spreadsheet": Corpus(
        "spreadsheet", _ABC, {"list.csv": ["file,text,take,", f"a1,{ONE},1", f"a2,{TWO},1,", f"a3,{THREE},2,"]}
    ),
    "headings in French": Corpus(
        "spreadsheet", _ABC, {"liste.csv": ["fichier;énoncé", *(row.replace("|", ";") for row in _PIPES)]}
    ),
    "ids and spaces": Corpus("list", _ABC, {"all.txt": [row.replace("|", ": ") for row in _PIPES]}),
    "M-AILABS": Corpus(
        "M-AILABS",
        f"{_BOOKS[0]}/wavs/a1.wav {_BOOKS[0]}/wavs/a2.wav {_BOOKS[1]}/wavs/a3.wav",
        {
            f"{_BOOKS[0]}/metadata.csv": [f"a1|{ONE}|{ONE}", f"a2|{TWO}|"],
            f"{_BOOKS[1]}/metadata.csv": [f"a3|10 men went home.|{THREE}"],
        },
        ("ann", "ann", "bob"),
    ),
    "VCTK": Corpus(
        "VCTK",
        "wav48/p1/p1_001_mic1.flac wav48/p1/p1_002_mic2.flac wav48/p2/p2_001_mic1.flac wav48/p1/p1_001_mic2.flac",
        {"txt/p1/p1_001.txt": [ONE], "txt/p1/p1_002.txt": [TWO], "txt/p2/p2_001.txt": [THREE]},
        ("p1", "p1", "p2"),
    ),
    "VCTK 0.80": Corpus(
        "VCTK",
        "wav48/p1/p1_001.wav wav48/p1/p1_002.wav wav48/p2/p2_001.wav",
        {"txt/p1/p1_001.txt": [ONE], "txt/p1/p1_002.txt": [TWO], "txt/p2/p2_001.txt": [THREE]},
        ("p1", "p1", "p2"),
    ),
    "LibriSpeech": Corpus(
        "LibriSpeech",
        "19/5/19-5-0000.flac 19/5/19-5-0001.flac 26/7/26-7-0000.flac",
        {
            "19/5/19-5.trans.txt": [f"19-5-0000 {ONE}", f"19-5-0001 {TWO}"],
            "26/7/26-7.trans.txt": [f"26-7-0000 {THREE}"],
        },
        ("19", "19", "26"),
    ),
    "LibriTTS": Corpus(
        "LibriTTS",
        "19/5/19_5_1.wav 19/5/19_5_2.wav 26/7/26_7_1.wav",
        {
            "19/5/19_5_1.normalized.txt": [ONE],
            "19/5/19_5_2.original.txt": [TWO],
            "26/7/26_7_1.normalized.txt": [THREE],
            "26/7/26_7_1.original.txt": ["10 men went home."],
            "26/7/26_7.book.tsv": ["26_7_1\tAnother sentence of the book.\tfalse"],
        },
        ("19", "19", "26"),
    ),
    "Common Voice": Corpus(
        "Common Voice",
        _CLIPS,
        {
            "en/validated.tsv": [_VOICE_HEADER, *_VOICE_ROWS[:3]],
            "en/train.tsv": [_VOICE_HEADER, _VOICE_ROWS[0]],
            "en/invalidated.tsv": [_VOICE_HEADER, _VOICE_ROWS[3]],
            "en/clip_durations.tsv": ["clip\tduration[ms]", *(f"cv_{number}.mp3\t3204" for number in range(1, 5))],
        },
        ("f0", "f0", "e1"),
    ),
    "Common Voice in parts": Corpus(
        "Common Voice",
        _CLIPS,
        {
            "en/train.tsv": [_VOICE_HEADER, *_VOICE_ROWS[:2]],
            "en/dev.tsv": [_VOICE_HEADER, _VOICE_ROWS[2]],
            "en/invalidated.tsv": [_VOICE_HEADER, _VOICE_ROWS[3]],
        },
        ("f0", "f0", "e1"),
    ),
    "JSON Lines in parts": Corpus(
        "JSON manifest",
        _ABC,
        {
            "train.json": [
                _json(audio_filepath="/gone/wavs/a1.wav", duration=3.1, offset=0.0, text=ONE, speaker=7),
                _json(audio_filepath="/gone/wavs/a2.wav", duration=2, text=TWO, speaker=7),
            ],
            "dev.json": [_json(audio_filepath="/gone/wavs/a3.wav", duration=1.7, text=THREE, speaker=8)],
        },
        ("7", "7", "8"),
    ),
    "a JSON list": Corpus(
        "JSON manifest",
        _ABC,
        {
            "config.json": [_json(rate=16000)],
            "data.json": [
                "[",
                json.dumps({"audio": {"path": "a1.wav"}, "sentence": ONE.replace("é", "e\u0301")}) + ",",
                _json(audio={"path": "a2.wav"}, sentence=TWO) + ",",
                _json(audio={"path": "a3.wav"}, sentence=THREE),
                "]",
            ],
        },
    ),
    "JSON by id": Corpus("JSON manifest", _ABC, {"texts.json": [_json(a1=ONE, a2=TWO, a3=THREE)]}),
    "Kaldi": Corpus(
        "Kaldi",
        "wavs/a1.wav wavs/a2.flac wavs/a3.wav",
        {
            "data/train/text": [f"s-1 {ONE}", f"s-2\t{TWO}"],
            "data/train/wav.scp": ["s-1 wavs/a1.wav", "s-2 flac -c -d -s /gone/a2.flac |"],
            "data/train/utt2spk": ["s-1 s", "s-2 s"],
            "data/test/text": [f"t-1 {THREE}"],
            "data/test/wav.scp": ["t-1 sox wavs/a3.wav -r 16k -c 1 -t wav - |"],
            "data/test/utt2spk": ["t-1 t"],
        },
        ("s", "s", "t"),
    ),
    "SphinxTrain": Corpus(
        "SphinxTrain",
        "wav/kim/a1.wav wav/kim/a2.wav wav/lee/a3.wav",
        {
            "etc/db_train.transcription": [f"<s> {ONE} </s> (a1)", f"<s> {TWO.replace(' a ', ' a(2) ')} </s> (a2)"],
            "etc/db_train.fileids": ["kim/a1", "kim/a2"],
            "etc/db_test.transcription": [f"{THREE} (a3)"],
            "etc/db_test.fileids": ["lee/a3"],
        },
        ("kim", "kim", "lee"),
    ),
    "the same names in each speaker's folder": Corpus(
        "transcripts", "kim/1.wav kim/2.wav lee/1.wav", {"kim/1.lab": [ONE], "kim/2.lab": [TWO], "lee/1.txt": [THREE]}
    ),
    "the same names under each table": Corpus(
        "LJSpeech",
        "kim/wavs/a1.wav kim/wavs/a2.wav lee/wavs/a1.wav",
        {"kim/metadata.csv": _PIPES[:2], "lee/metadata.csv": [f"a1|{THREE}"]},
    ),
}
