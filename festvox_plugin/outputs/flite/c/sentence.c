/* ---- The utterance, copied into plain arrays. The rules work on these alone. ---- */

enum { MOST_PHONES = 48, MOST_LETTERS = 48 }; /* a longer word is left as it is */

#define LEXICAL_NAME "postlex_lexical_name" /* a segment's name before the voice's own rules ran */

struct phone {
    const char *name;   /* as the rules know it */
    const char *spoken; /* differs where the voice renames a vowel: kal says aa for ah, and "the" may have iy */
    bool is_vowel, starts_syllable;
    int stress;
};

struct form {
    int length;
    bool is_spoiled; /* it is too long, or has a phone that is not in the voice's phone set */
    struct phone phones[MOST_PHONES];
};

struct word {
    char name[MOST_LETTERS];
    cst_item *item;
    cst_item *clitic; /* Flite makes two words of "it's". If the second is one consonant, we join it to the first. */
    const char *punctuation;
    const char *tag; /* NULL until it is asked for */
    bool before_pause;
    bool ends_phrase; /* once the sentence has_phrases */
    bool is_fixed; /* the user gave its phones, or we cannot hold them */
    struct form form;
    struct form choice; /* its next form, or an empty one. Every choice is made before any word changes. */
};

struct sentence {
    const cst_phoneset *phone_set;
    const cst_features *voice;
    struct word *words;
    int count;
    bool has_phrases;
    char text[8 * MOST_PHONES]; /* holds the value of a feature that has to be spelled out */
};

/* Whether a name is in a set. */
static bool is_in(const char *name, const char *set)
{
    const size_t length = strlen(name);
    if (length == 0)
        return false;
    for (const char *found = strstr(set, name); found; found = strstr(found + 1, name))
        if ((found == set || found[-1] == ' ') && (found[length] == ' ' || found[length] == '\0'))
            return true;
    return false;
}

static bool is_same(const char *one, const char *other)
{
    return one[0] == other[0] && strcmp(one, other) == 0;
}

/* The phone set's own copy of a name, which outlives any segment; or NULL if it has no such phone. */
static const char *known_phone(const cst_phoneset *phone_set, const char *name)
{
    for (int number = 0; number < phone_set->num_phones; number++)
        if (is_same(phone_set->phonenames[number], name))
            return phone_set->phonenames[number];
    return NULL;
}

static void clear(struct form *form)
{
    form->length = 0;
    form->is_spoiled = false;
}

static void append(struct form *form, struct phone phone)
{
    if (form->length == MOST_PHONES)
        form->is_spoiled = true;
    else
        form->phones[form->length++] = phone;
}

/* A phone to add to a form. An unknown name spoils the form. */
static struct phone new_phone(const struct sentence *sentence, const char *name, struct form *form)
{
    struct phone phone = {"0", "0", false, false, 0};
    const char *known = known_phone(sentence->phone_set, name);
    if (known) {
        phone.name = phone.spoken = known;
        phone.is_vowel = is_same(phone_feature_string(sentence->phone_set, known, "vc"), "+");
    } else {
        form->is_spoiled = true;
    }
    return phone;
}

static void read_phones(const struct sentence *sentence, const cst_item *word, struct form *form)
{
    for (cst_item *syllable = item_daughter(item_as(word, "SylStructure")); syllable; syllable = item_next(syllable)) {
        const int stress = get_param_int(item_feats(syllable), "stress", 0);
        for (cst_item *segment = item_daughter(syllable); segment; segment = item_next(segment)) {
            struct phone phone = new_phone(sentence, item_name(segment), form);
            const char *lexical = get_param_string(item_feats(segment), LEXICAL_NAME, phone.name);
            if (phone.is_vowel && !is_same(lexical, phone.name))
                phone.name = new_phone(sentence, lexical, form).name;
            phone.starts_syllable = !item_prev(segment);
            phone.stress = stress;
            append(form, phone);
        }
    }
}

static char lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? (char)(letter - 'A' + 'a') : letter;
}

static bool is_letter(char letter)
{
    return lower(letter) >= 'a' && lower(letter) <= 'z';
}

/* Flite drops the apostrophe of "can't" and of "we're". Put it back, if the word's token has it. */
static void restore_apostrophe(struct word *word, const char *token)
{
    const char *apostrophe = strchr(token, '\''), *start = apostrophe;
    char with[MOST_LETTERS] = "", without[MOST_LETTERS] = "";
    int kept = 0;
    if (!apostrophe)
        return;
    while (start > token && is_letter(start[-1]))
        start--;
    for (int n = 0; n < MOST_LETTERS - 1 && (is_letter(start[n]) || start + n == apostrophe); n++) {
        with[n] = lower(start[n]);
        if (start + n != apostrophe)
            without[kept++] = with[n];
    }
    if (is_same(without, word->name))
        strcpy(word->name, with);
}

static void add_to_name(struct word *word, const char *letters)
{
    size_t length = strlen(word->name);
    for (; *letters && length < MOST_LETTERS - 1; letters++)
        word->name[length++] = *letters == ' ' ? '_' : lower(*letters);
    word->name[length] = '\0';
}

static const char *punctuation_after(const cst_item *word)
{
    const cst_item *in_token = item_as(word, "Token");
    const char *marks = in_token ? get_param_string(item_feats(item_parent(in_token)), "punc", "") : "";
    if (marks[0] == '\0' || item_next(in_token))
        return "none";
    if (strchr(marks, '?'))
        return "question";
    if (strpbrk(marks, ".!"))
        return "stop";
    return strpbrk(marks, ",;:") ? "comma" : "other";
}

/* The last segment of a word, in the Segment relation; or NULL if it has none. */
static cst_item *last_segment(const cst_item *word)
{
    return item_as(item_last_daughter(item_last_daughter(item_as(word, "SylStructure"))), "Segment");
}

static bool is_clitic(const cst_item *word)
{
    const cst_item *syllable = item_daughter(item_as(word, "SylStructure"));
    return item_name(word)[0] == '\'' && item_prev(item_as(word, "Token")) && last_segment(word) &&
           !item_next(syllable) && !item_next(item_daughter(syllable));
}

/* Read a word that has segments, and any clitic after it. Return the last item that was read. */
static cst_item *read_word(const struct sentence *sentence, cst_item *item, struct word *word)
{
    const cst_item *token = item_parent(item_as(item, "Token")), *after;
    word->item = item;
    add_to_name(word, item_name(item));
    read_phones(sentence, item, &word->form);
    if (token)
        restore_apostrophe(word, item_name(token));
    if (item_next(item) && is_clitic(item_next(item))) {
        item = word->clitic = item_next(item);
        add_to_name(word, item_name(item));
        read_phones(sentence, item, &word->form);
        word->form.phones[word->form.length - 1].starts_syllable = false;
    }
    after = item_next(last_segment(item));
    word->punctuation = punctuation_after(item);
    word->before_pause = !after || !item_as(after, "SylStructure");
    word->is_fixed = word->form.is_spoiled || (token && item_feat_present(token, "phones"));
    return item;
}

/* Fill a sentence from an utterance. The caller frees its words. */
static void read_sentence(cst_utterance *utterance, struct sentence *sentence)
{
    cst_item *first = relation_head(utt_relation(utterance, "Word"));
    int most_words = 1;
    for (const cst_item *item = first; item; item = item_next(item))
        most_words++;
    sentence->phone_set = val_phoneset(feat_val(utterance->features, "phoneset"));
    sentence->voice = utterance->features;
    sentence->words = cst_alloc(struct word, most_words);
    sentence->count = 0;
    sentence->has_phrases = false;
    for (cst_item *item = first; item; item = item_next(item))
        if (last_segment(item))
            item = read_word(sentence, item, &sentence->words[sentence->count++]);
}
