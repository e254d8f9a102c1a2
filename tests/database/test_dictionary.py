"""Dictionaries as people bring them."""

import pytest

from festvox_plugin import Options, PostlexError
from festvox_plugin.database.dictionary import read_dictionary, unmarked
from festvox_plugin.database.layouts import Database
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.labelling.candidates import Candidates
from festvox_plugin.records.speech import PhoneSet, phones_of
from festvox_plugin.rules.forms import read_forms
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.variants import Variants
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work

OTHERS = "\nend\te n d\nroad\tr o d\nof\to v\n"


def dictionary_of(folder, text):
    (folder / "d").write_text(text, "utf-8")
    return read_dictionary(folder / "d")


def corpus_of(folder, entries, text):
    (folder / "d").write_text(entries, "utf-8")
    database = Database(folder, {"a": text}, {}, {}, {})
    return read_corpus(database, choose_front_end(database, Options(dictionary=folder / "d")), Work(1), Cache())


@pytest.mark.parametrize(
    ("lines", "forms"),
    [
        ("w\t0.01\t0.1\t1.0\t1.0\tb a\nw\t0.99\t0.1\t1\t1\tb r a" + OTHERS, ["b r a", "b a"]),
        ("w 0,2 b a\nw 1 b r a\nw 1e-03 b", ["b r a", "b a", "b"]),
        ("w 1 b a\nv 1 v a", ["b a"]),
        ("w\t1\tb a" + OTHERS, ["b a"]),
        ("w\t1 t a" + OTHERS, ["1 t a"]),
        ("w 1 t a\nv v 1", ["1 t a"]),
        ("w 0.5 1 t a\nw\t0.4\t2 t a", ["1 t a", "2 t a"]),
        ('w\t" y: . t (@)' + OTHERS, ["y: t (@)"]),
        ('w\t"""e b {"' + OTHERS, ['"e b {']),
        ("w\tm ai1 m ai2\nv\tz ai3 z ai4", ["m ai1 m ai2"]),
        ("w\tm ai1 m ai2" + OTHERS, ["m ai1 m ai2"]),
        ("w\tm a n 3 m a 1\nv\tz ai 4", ["m a3 n m a1"]),
        ("w f a: t 6\nv k 9 n @ n", ["f a: t 6"]),
        ("w  AH0 B AW1 T\nv  EH3 N", ["AH B AW T"]),
        ("w\tˈzɛbɹə" + OTHERS, ["z ɛ b ɹ ə"]),
        ("w\taɪ" + OTHERS, ["aɪ"]),
        ("w\t/ˈt͡ʃʰiː.zɑ̃/, /bed/\nv\t/ðə/", ["t͡ʃʰ iː z ɑ̃", "b e d"]),
        ("w\tman˧˥\nv\tʂu˥", ["m a˧˥ n"]),
        ("w\tvbd\tr e d\nw\tvb\tr i d", ["r e d", "r i d"]),
        ("w\tr e d\t120\nv\tr i d\t7", ["r e d"]),
        ("w\tr\te\td\nv\tr\ti\td", ["r e d"]),
        ('w,r e d\n"v","r i d"', ["r e d"]),
        ("w;0,2;r e d\nw;0,8;r i d", ["r i d", "r e d"]),
        ("w\tn u\nw york\tn u j o k", ["n u"]),
        ("W r e d\nw r e d\nw(2) r e", ["r e d", "r e d", "r e"]),
    ],
)
def test_phones_are_read_in_each_notation(tmp_path, lines, forms):
    assert [" ".join(unmarked(form)) for form in dictionary_of(tmp_path, lines).forms("w")] == forms


def test_a_stress_mark_goes_to_the_next_vowel(tmp_path):
    assert dictionary_of(tmp_path, "w\tˌtaˈta").forms("w") == [[("t", None), ("a", 2), ("t", None), ("a", 1)]]


def test_phones_that_cannot_be_split_are_refused(tmp_path):
    with pytest.raises(PostlexError, match="Put spaces"):
        dictionary_of(tmp_path, 'zebra "zEbr\\@\nroad r\\oUd')


@pytest.mark.parametrize(
    ("listed", "text", "words"),
    [
        ("می\u200cروم می روم", "می\u200cروم؟", "می\u200cروم ?"),
        ("col·legi col legi", "Col·legi, il·lús", "col·legi , il·lús"),
        ("eu:n ka: ka said yes", "EU:n ka: said:yes", "eu:n ka: said : yes"),
        ("كَتَبَ שָׁלוֹם ကျောင်း", "كَتَبَ שָׁלוֹם ကျောင်း", "كَتَبَ שָׁלוֹם ကျောင်း"),
        ("read read(past) past <unk> at&t", "read(past) <unk> AT&T (past)", "read(past) <unk> at&t past"),
        ("in in. u.s. % -", "U.S. - % in.", "u.s. % in ."),
        ("我 我们 喜欢 喜 欢", "我们喜欢熊猫。", "我们 喜欢 熊猫 ."),
        ("мʼяч don't l' eau", "м’яч don`t l'eau", "м'яч don't l' eau"),
        ("istanbul ılık", "İstanbul Ilık", "istanbul ılık"),
        ("us US", "us US Us", "us US us"),
        ("us US tell", "TELL US", "tell us"),
    ],
)
def test_a_text_is_split_by_the_dictionarys_own_words(tmp_path, listed, text, words):
    lines = "".join(f"{word} a p{'a' * number}\n" for number, word in enumerate(listed.split()))
    assert dictionary_of(tmp_path, lines).split(text) == words.split()


def test_odd_words_and_phones_pass_through_festival(tmp_path):
    entries = {"features": "f i", "nil": "nil a", "0": "z (@)", "ka:": 'k "a:', "می\u200cروم": "r\\ { ;", "t": "t 1"}
    corpus = corpus_of(tmp_path, "".join(f"{w}\t{p}\n" for w, p in entries.items()), " ".join(entries))
    tokens = corpus.utterances[0].tokens
    assert {token.word: " ".join(phones_of(token.canonical)) for token in tokens} == entries
    assert [token.before_pause for token in tokens] == [False] * 5 + [True]
    assert corpus.voice.phone_set.vowels == {"i", "a", "(@)", '"a:', "{", "1"}


def test_entries_that_differ_in_case_keep_their_own_variants(tmp_path):
    corpus = corpus_of(tmp_path, "us V s\nus @ s\nUS j u: E s\n", "us US")
    parser = RuleParser(corpus.voice.phone_set)
    rules = parser.parse_stored(map(str, Candidates(corpus, parser, Options()).dictionary_forms()["us"]))
    offered = Variants(corpus.utterances, corpus.voice.phone_set, rules).forms
    assert [[" ".join(variant.phones()) for variant in forms] for forms in offered] == [["V s", "@ s"], ["j u: E s"]]


@pytest.mark.parametrize("phone", ["a:", "{", "}", "t_h", '"a', "(@)", "r\\", "t;", "1", "t’", "e-", "p_>", "a/"])
def test_rules_with_odd_phone_names_read_back(phone):
    parser = RuleParser(PhoneSet("x", "pau", {name: {"vc": "-"} for name in ("a", "t", phone)}))
    for text, result in {
        f"{phone} t -> a / {phone} _ # {phone}": ("a",),
        f"t -> {phone} / _ {{ a t }}": (phone,),
        f'"w" -> t {phone} / pos=lower': ("t", phone),
    }.items():
        if phone in "{}" and "{ a" in text:
            text = text.replace("{ a t }", "{a t}")
        (rule,) = parser.parse_stored([text])
        assert (str(rule), rule.name, rule.phones) == (text, "", result)


def test_a_mistyped_part_of_speech_is_refused(tmp_path, voice, parser):
    database = Database(tmp_path, {"a": "It ended."}, {}, {}, {})
    corpus = read_corpus(database, choose_front_end(database, Options()), Work(1), Cache())
    (tmp_path / "r").write_text("t -> 0 / pos=nnps\nd -> 0 / pos!=vbd,vdb\n")
    with pytest.raises(PostlexError, match=r'r:2: "vdb" is not a part of speech.* vbd '):
        Candidates(corpus, parser, Options(rules=[tmp_path / "r"])).user_rules()


def test_the_limit_on_a_rule_holds_for_files_but_not_for_stored_rules(tmp_path, parser):
    phones = " ".join(["ax"] * 2000)
    (tmp_path / "r").write_text(f'"a" -> {phones}')
    with pytest.raises(PostlexError, match="at most 5000"):
        parser.read(tmp_path / "r")
    (tmp_path / "v").write_text(f"a {phones}")
    with pytest.raises(PostlexError, match="at most 5000"):
        read_forms(tmp_path / "v", parser)
    assert len(parser.parse_stored([f'"a" -> {phones}'])[0].phones) == 2000
    assert parser.narrowed(parser.parse("t -> 0"), "word=" + "long," * 2000).tests[-1].values == {"long"}
