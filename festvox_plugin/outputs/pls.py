"""Write a W3C Pronunciation Lexicon. Its readers match a word by its exact spelling, case included."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from anyascii import anyascii
from lxml import etree

from festvox_plugin.records.speech import Phones, Pronunciation, Token, phones_of

Sentence = Sequence[tuple[Token, Pronunciation]]  # each token with how it is said

_PLS = "http://www.w3.org/2005/01/pronunciation-lexicon"
_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_WRITTEN_WORD = re.compile(r"\w+(?:['’]\w+)*")


@dataclass(slots=True)
class _Lexeme:
    """Some spellings of one word, and how they were said."""

    graphemes: list[str]
    canonicals: set[Phones] = field(default_factory=set)
    said: list[Pronunciation] = field(default_factory=list)  # one for each token

    def forms(self) -> list[Pronunciation]:
        """Return the distinct phone strings, commonest first, each with the syllables that it had first."""
        first = {phones_of(form): form for form in reversed(self.said)}
        return [first[phones] for phones, _ in Counter(map(phones_of, self.said)).most_common()]


def format_pls(
    texts: Sequence[str], sentences: Sequence[Sentence], spell: Callable[[Pronunciation], str], language: str
) -> bytes:
    """Return the lexicon of `sentences`, whose prompts are `texts`. Each word's commonest form is preferred."""
    by_word: dict[str, dict[str, _Lexeme]] = defaultdict(dict)
    for text, sentence in zip(texts, sentences, strict=True):
        spellings = as_written([token.word for token, _ in sentence], text)
        for (token, form), spelling in zip(sentence, spellings, strict=True):
            lexeme = by_word[token.word].setdefault(spelling, _Lexeme([spelling]))
            lexeme.canonicals.add(phones_of(token.canonical))
            lexeme.said.append(form)

    root = etree.Element(f"{{{_PLS}}}lexicon", {"version": "1.0", "alphabet": "ipa", _LANG: language}, {None: _PLS})
    for word in sorted(filter(str.isprintable, by_word)):
        for lexeme in _joined(word, by_word[word].values()):
            node = etree.SubElement(root, f"{{{_PLS}}}lexeme")
            for grapheme in lexeme.graphemes:
                etree.SubElement(node, f"{{{_PLS}}}grapheme").text = grapheme
            for rank, form in enumerate(lexeme.forms()):
                etree.SubElement(node, f"{{{_PLS}}}phoneme", {} if rank else {"prefer": "true"}).text = spell(form)
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))


def as_written(words: list[str], text: str) -> list[str]:
    """Return `words` as `text` spells them, with its capitals and accents. One that it lacks stays as it is.

    A letter that the front end took from an abbreviation becomes a capital.
    """
    written = _WRITTEN_WORD.findall(text.lower() if text.isupper() and " " in text else text)
    matcher = SequenceMatcher(None, list(map(_folded, words)), list(map(_folded, written)), autojunk=False)
    spellings = []
    for kind, start, end, written_start, written_end in matcher.get_opcodes():
        there = written[written_start:written_end]
        if kind == "equal":
            spellings += there
        else:
            letters = set("".join(there).lower())
            spellings += [word.upper() if word in letters else word for word in words[start:end]]
    return spellings


def _folded(word: str) -> str:
    """Return what a written word shares with its token. An English voice gets its text without accents."""
    return anyascii(word).lower()


def _joined(word: str, spellings: Iterable[_Lexeme]) -> list[_Lexeme]:
    """Join the spellings of `word` that share a canonical form, and keep apart the others, such as US and us.

    The commonest spelling that is no acronym also stands for the word in lower case and with a capital.
    """
    lexemes: list[_Lexeme] = []
    for spelling in sorted(spellings, key=lambda each: (_is_acronym(each), -len(each.said), each.graphemes)):
        alike = next((lexeme for lexeme in lexemes if lexeme.canonicals & spelling.canonicals), None)
        if alike:
            alike.graphemes += spelling.graphemes
            alike.canonicals |= spelling.canonicals
            alike.said += spelling.said
        else:
            lexemes.append(spelling)
    main, *others = lexemes
    if not _is_acronym(main):
        plain = [word, *(grapheme.lower() for grapheme in main.graphemes)]
        graphemes = dict.fromkeys([*plain, *map(str.capitalize, plain), *main.graphemes])
        taken = {grapheme for other in others for grapheme in other.graphemes}
        main.graphemes = [grapheme for grapheme in graphemes if grapheme not in taken]
    return lexemes


def _is_acronym(lexeme: _Lexeme) -> bool:
    """Return whether a lexeme's first spelling is several capitals."""
    return len(lexeme.graphemes[0]) > 1 and lexeme.graphemes[0].isupper()
