/* ---- The features that tests ask about ---- */

/* Some phones of one word: all of them for a word's tree, and one for a phone rule. */
struct span {
    struct sentence *sentence;
    int word, first, last;
};

/* A phone of a word. The one after its last is the pause there, and word -1 holds the utterance's first pause. */
struct place {
    int word, phone;
};

static bool passes(const struct span *span, const struct test *tests);

static struct span whole_word(struct sentence *sentence, int word)
{
    const struct span span = {sentence, word, 0, sentence->words[word].form.length - 1};
    return span;
}

static const char *number_text(struct sentence *sentence, int number)
{
    snprintf(sentence->text, sizeof sentence->text, "%d", number);
    return sentence->text;
}

/* Whether a word has one of a set of endings, after at least two other letters. */
static bool has_ending(const char *word, const char *endings)
{
    if (endings[0] == '\0' || strlen(word) < 2)
        return false;
    for (word += 2; *word; word++)
        if (is_in(word, endings))
            return true;
    return false;
}

/* Flite has no tagger, so the first guess that fits a word stands in for one. */
static const char *guessed_tag(struct sentence *sentence, int number)
{
    struct word *word = &sentence->words[number];
    const struct span span = whole_word(sentence, number);
    for (const struct tag_guess *guess = tag_guesses; !word->tag && guess->tag; guess++)
        if (passes(&span, guess->tests) && (is_in(word->name, guess->words) || has_ending(word->name, guess->endings)))
            word->tag = guess->tag;
    return word->tag ? word->tag : unknown_tag;
}

static bool is_punctuated(const struct word *word)
{
    return !is_same(word->punctuation, "none");
}

static const char *word_class(const struct word *word)
{
    return strchr(word->name, '\'') ? "content" : ffeature_string(word->item, "gpos");
}

/* Whether Festival is apt to end a long phrase between a word and the next, though no punctuation parts them. */
static bool invites_break(const struct word *word)
{
    return !is_punctuated(&word[1]) && !is_punctuated(&word[2]) && !is_same(word[1].name, "of") &&
           is_in(word_class(&word[1]), "aux cc in md to wp") && is_same(word_class(word), "content");
}

/* Guess where Festival would end phrases. Flite's own end only at punctuation, and so are longer. */
static void guess_phrases(struct sentence *sentence)
{
    enum { LONG_PHRASE = 5 }; /* words */
    for (int number = 0, length = 1; number < sentence->count; number++) {
        struct word *word = &sentence->words[number];
        const bool may_end = length >= LONG_PHRASE && number + 3 < sentence->count;
        word->ends_phrase = is_punctuated(word) || (may_end && invites_break(word));
        length = word->ends_phrase ? 1 : length + 1;
    }
    sentence->has_phrases = true;
}

/* The number of words between one word and an end of its phrase, going by `step`. */
static int words_to_break(struct sentence *sentence, int number, int step)
{
    int count = 0;
    if (!sentence->has_phrases)
        guess_phrases(sentence);
    for (number += step; number >= 0 && number < sentence->count; number += step, count++)
        if (sentence->words[step > 0 ? number - 1 : number].ends_phrase)
            break;
    return count;
}

static bool is_possessive(const struct word *word)
{
    return word->clitic && is_same(item_name(word->clitic), "'s") &&
           !is_in(word->name, "he's it's she's that's there's what's who's");
}

static const char *word_feature(const struct span *span, enum feature feature, int offset)
{
    struct sentence *sentence = span->sentence;
    const int number = span->word + offset;
    const struct word *word;
    bool sees_possessive; /* in Festival, the word before "hat" in "John's hat" is 's */
    if (number < 0 || number >= sentence->count)
        return "0";
    word = &sentence->words[number];
    sees_possessive = offset == -1 && is_possessive(word);
    switch (feature) {
    case WORD:
        return sees_possessive ? "'s" : word->name;
    case PHONES:
        return joined(sentence, &word->form, 0, word->form.length);
    case TAG:
        return sees_possessive ? "pos" : guessed_tag(sentence, number);
    case WORD_CLASS:
        return word_class(word);
    case PUNCTUATION:
        return word->punctuation;
    case BREAK:
        return is_in(word->punctuation, "stop question") ? "BB" : is_punctuated(word) ? "B" : "NB";
    case WORDS_BEFORE:
        return number_text(sentence, words_to_break(sentence, number, -1));
    case WORDS_LEFT:
        return number_text(sentence, words_to_break(sentence, number, +1) + 1);
    default:
        return number_text(sentence, count_syllables(&word->form));
    }
}

/* The number of places in a word: its phones, and the pause after it if that is to be counted. */
static int count_places(const struct sentence *sentence, int word, bool with_pause)
{
    if (word < 0)
        return with_pause;
    return sentence->words[word].form.length + (with_pause && sentence->words[word].before_pause);
}

/* Move a place by some phones, and return whether it is still in the utterance. */
static bool move(const struct sentence *sentence, struct place *place, int phones, bool with_pauses)
{
    place->phone += phones;
    while (place->phone < 0) {
        if (--place->word < -1)
            return false;
        place->phone += count_places(sentence, place->word, with_pauses);
    }
    while (place->phone >= count_places(sentence, place->word, with_pauses)) {
        place->phone -= count_places(sentence, place->word, with_pauses);
        if (++place->word == sentence->count)
            return false;
    }
    return true;
}

static const char *syllable_feature(const struct span *span, enum feature feature, int offset)
{
    struct place place = {span->word, offset > 0 ? span->last : span->first};
    const struct form *form = &span->sentence->words[place.word].form;
    const struct phone *vowel;
    for (int left = offset > 0 ? offset : -offset; left > 0; left--) {
        const int beyond = offset > 0 ? syllable_end(form, place.phone) : syllable_start(form, place.phone) - 1;
        if (!move(span->sentence, &place, beyond - place.phone, false))
            return "0";
        form = &span->sentence->words[place.word].form;
    }
    vowel = nucleus(form, place.phone);
    if (feature == SYLLABLE_STRESS)
        return number_text(span->sentence, vowel->stress);
    return vowel->is_vowel ? vowel->name : "novowel";
}

/* A feature that is not the phone set's: where a phone of a word stands in its syllable. */
static const char *position_feature(struct sentence *sentence, const struct form *form, int phone, enum feature feature)
{
    if (feature == STRESS)
        return number_text(sentence, nucleus(form, phone)->stress);
    if (feature == EDGE)
        return phone == form->length - 1 ? "word" : form->phones[phone + 1].starts_syllable ? "syllable" : "none";
    if (form->phones[phone].is_vowel)
        return "nucleus";
    return has_vowel(form, syllable_start(form, phone), phone) ? "coda" : "onset";
}

static const char *phone_feature_at(const struct span *span, enum feature feature, int offset)
{
    static const char *const phone_set_features[] = {"ctype", "cplace", "cvox", "vheight", "vfront"};
    struct sentence *sentence = span->sentence;
    struct place place = {span->word, offset > 0 ? span->last : span->first};
    const struct form *form;
    const char *name;
    bool is_pause;
    if (!move(sentence, &place, offset, true))
        return feature == SOUND ? "pause" : "0";
    form = place.word < 0 ? NULL : &sentence->words[place.word].form;
    is_pause = !form || place.phone == form->length;
    name = is_pause ? sentence->phone_set->silence : form->phones[place.phone].name;
    if (feature == PHONE)
        return name;
    if (feature == SOUND)
        return is_pause ? "pause" : form->phones[place.phone].is_vowel ? "vowel" : "consonant";
    if (feature >= MANNER)
        return phone_feature_string(sentence->phone_set, name, phone_set_features[feature - MANNER]);
    if (is_pause)
        return feature == EDGE ? "word" : "0";
    return position_feature(sentence, form, place.phone, feature);
}

static const char *feature_value(const struct span *span, enum feature feature, int offset)
{
    if (feature >= PHONE)
        return phone_feature_at(span, feature, offset);
    if (feature >= SYLLABLE_STRESS)
        return syllable_feature(span, feature, offset);
    return word_feature(span, feature, offset);
}

static bool holds(const struct span *span, const struct test *test)
{
    return is_in(feature_value(span, test->feature, test->offset), test->values) == test->wanted;
}

static bool passes(const struct span *span, const struct test *tests)
{
    for (; tests && tests->feature != NO_FEATURE; tests++)
        if (!holds(span, tests))
            return false;
    return true;
}
