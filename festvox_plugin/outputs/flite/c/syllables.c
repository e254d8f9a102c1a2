/* ---- Pronunciations, and keeping them well formed ---- */

/* Add the phones that a text names. "=" stands for `same`, and a digit after a phone gives its stress. */
static void append_text(const struct sentence *sentence, const char *text, struct phone same, struct form *form)
{
    bool starts_syllable = false;
    for (text += strspn(text, " "); *text; text += strspn(text, " ")) {
        char name[MOST_LETTERS];
        const int length = (int)strcspn(text, " ");
        const bool has_stress = length > 1 && text[length - 1] >= '0' && text[length - 1] <= '9';
        snprintf(name, sizeof name, "%.*s", has_stress ? length - 1 : length, text);
        if (is_same(name, ".")) {
            starts_syllable = true;
        } else {
            struct phone phone = is_same(name, "=") ? same : new_phone(sentence, name, form);
            phone.starts_syllable = starts_syllable || form->length == 0;
            phone.stress = has_stress ? text[length - 1] - '0' : same.stress;
            append(form, phone);
            starts_syllable = false;
        }
        text += length;
    }
}

static void parse_form(const struct sentence *sentence, const char *text, struct form *form)
{
    const struct phone nothing = {"0", "0", false, false, 0};
    clear(form);
    append_text(sentence, text, nothing, form);
}

/* The phones from `start` up to `end`, as in "s_t_r". The next call overwrites the text. */
static const char *joined(struct sentence *sentence, const struct form *form, int start, int end)
{
    size_t used = 0;
    for (int n = start; n < end; n++) {
        const size_t length = strlen(form->phones[n].name);
        if (used + length + 2 > sizeof sentence->text)
            break;
        if (n > start)
            sentence->text[used++] = '_';
        memcpy(sentence->text + used, form->phones[n].name, length);
        used += length;
    }
    sentence->text[used] = '\0';
    return sentence->text;
}

static bool has_same_phones(const struct form *one, const struct form *other)
{
    for (int n = 0; n < one->length && n < other->length; n++)
        if (!is_same(one->phones[n].name, other->phones[n].name))
            return false;
    return one->length == other->length;
}

/* The first phone of the syllable that holds a phone. */
static int syllable_start(const struct form *form, int phone)
{
    while (phone > 0 && !form->phones[phone].starts_syllable)
        phone--;
    return phone;
}

/* The phone after the syllable that holds a phone. */
static int syllable_end(const struct form *form, int phone)
{
    do
        phone++;
    while (phone < form->length && !form->phones[phone].starts_syllable);
    return phone;
}

/* The first vowel from `start` up to `end`, or else `end`. */
static int first_vowel(const struct form *form, int start, int end)
{
    while (start < end && !form->phones[start].is_vowel)
        start++;
    return start;
}

static bool has_vowel(const struct form *form, int start, int end)
{
    return first_vowel(form, start, end) < end;
}

/* The vowel of the syllable that holds a phone; or its first phone, if it has no vowel. */
static const struct phone *nucleus(const struct form *form, int phone)
{
    const int start = syllable_start(form, phone), end = syllable_end(form, phone);
    return &form->phones[has_vowel(form, start, end) ? first_vowel(form, start, end) : start];
}

static int count_syllables(const struct form *form)
{
    int count = 0;
    for (int n = 0; n < form->length; n++)
        count += form->phones[n].starts_syllable;
    return count;
}

/* Cut a syllable so that each further vowel begins an unstressed one, with one consonant. */
static void split_syllable(struct form *form, int start, int end)
{
    const int first = first_vowel(form, start, end);
    for (int n = first + 1; n < end; n++) {
        if (form->phones[n].is_vowel) {
            form->phones[form->phones[n - 1].is_vowel ? n : n - 1].starts_syllable = true;
            form->phones[n].stress = 0;
        }
    }
}

/* Give each syllable one vowel, once phone rules have changed them. One with no vowel joins the syllable before it,
 * or else the one after. */
static void resyllabify(struct form *form)
{
    for (int start = 0, end; start < form->length; start = end) {
        end = syllable_end(form, start);
        if (has_vowel(form, start, end))
            split_syllable(form, start, end);
        else if (has_vowel(form, 0, start))
            form->phones[start].starts_syllable = false;
        else if (end < form->length)
            form->phones[end].starts_syllable = false;
    }
}

/* Let each onset take all that it can from the coda before it. A syllabic consonant stays where it is. */
static void fill_onsets(struct sentence *sentence, struct form *form)
{
    for (int start = 0, cut = syllable_end(form, 0), end; cut < form->length; start = cut, cut = end) {
        int onset_start = cut, onset_end;
        end = syllable_end(form, cut);
        onset_end = first_vowel(form, cut, end);
        if (!has_vowel(form, start, cut))
            continue;
        while (!form->phones[onset_start - 1].is_vowel)
            onset_start--;
        while (onset_start < cut && !is_in(joined(sentence, form, onset_start, onset_end), onsets))
            onset_start++;
        form->phones[cut].starts_syllable = false;
        form->phones[onset_start].starts_syllable = true;
    }
}

/* Put a changed form into syllables that the language allows, and return whether it can be said.
 * A word must keep a vowel. One that gains or loses a syllable is cut afresh, by the maximal onset principle. */
static bool make_well_formed(struct sentence *sentence, struct form *form, const struct form *old)
{
    const int onset = first_vowel(form, 0, syllable_end(form, 0));
    if (!has_vowel(form, 0, form->length) && has_vowel(old, 0, old->length))
        return false;
    if (count_syllables(form) == count_syllables(old))
        return true;
    if (onset > 1 && onset > first_vowel(old, 0, syllable_end(old, 0)) &&
        !is_in(joined(sentence, form, 0, onset), onsets))
        return false;
    fill_onsets(sentence, form);
    return true;
}
