/* ---- Write a word's new form into the utterance, and leave that sound ---- */

/* Whether the segments of a word are the first `length` phones of a form. */
static bool is_spoken_as(const cst_item *word, const struct form *form, int length)
{
    int n = 0;
    for (cst_item *syllable = item_daughter(word); syllable; syllable = item_next(syllable))
        for (cst_item *segment = item_daughter(syllable); segment; segment = item_next(segment), n++)
            if (n == length || !is_same(item_name(segment), form->phones[n].spoken))
                return false;
    return n == length;
}

/* Put syllables and segments for the first `length` phones of a form before a word's first old syllable. */
static void insert_syllables(cst_item *first_old, const struct form *form, int length)
{
    cst_item *first_segment = item_as(item_daughter(first_old), "Segment"), *syllable = NULL;
    for (int n = 0; n < length; n++) {
        cst_item *segment = item_prepend(first_segment, NULL);
        if (n == 0 || form->phones[n].starts_syllable) {
            syllable = item_prepend(first_old, item_prepend(item_as(first_old, "Syllable"), NULL));
            item_set_string(syllable, "stress", nucleus(form, n)->stress ? "1" : "0");
        }
        item_set_string(segment, "name", form->phones[n].spoken);
        item_add_daughter(syllable, segment);
    }
}

static void hand_on(const cst_item *old, const cst_item *heir, const char *mark)
{
    if (item_feat_present(old, mark))
        item_set(heir, mark, item_feat(old, mark));
}

/* Copy the accents and tones of a word's old syllables to the new ones before them. If their number has changed, an
 * accent goes to the first stressed syllable and a tone to the last. */
static void hand_on_intonation(const cst_item *word, const cst_item *first_old)
{
    const cst_item *new_syllable, *old, *stressed = NULL;
    int surplus = 0;
    for (new_syllable = item_daughter(word); new_syllable != first_old; new_syllable = item_next(new_syllable)) {
        if (!stressed && item_feat_int(new_syllable, "stress"))
            stressed = new_syllable;
        surplus--;
    }
    for (old = first_old; old; old = item_next(old))
        surplus++;
    new_syllable = item_daughter(word);
    for (old = first_old; old; old = item_next(old)) {
        hand_on(old, surplus && stressed ? stressed : new_syllable, "accent");
        hand_on(old, surplus ? item_prev(first_old) : new_syllable, "endtone");
        if (!surplus)
            new_syllable = item_next(new_syllable);
    }
}

/* Delete a syllable and those after it in its word, with their segments, from every relation. */
static void delete_syllables(cst_item *syllable)
{
    while (syllable) {
        cst_item *next = item_next(syllable);
        for (cst_item *segment = item_daughter(syllable); segment; segment = item_next(segment))
            delete_item(item_as(segment, "Segment"));
        delete_item(item_as(syllable, "Syllable"));
        delete_item(syllable);
        syllable = next;
    }
}

static void rewrite(const struct word *word)
{
    const cst_item *item = item_as(word->item, "SylStructure");
    cst_item *first_old = item_daughter(item);
    const int length = word->form.length - (word->clitic != NULL);
    if (word->clitic)
        item_set_string(last_segment(word->clitic), "name", word->form.phones[length].spoken);
    if (!is_spoken_as(item, &word->form, length)) {
        insert_syllables(first_old, &word->form, length);
        hand_on_intonation(item, first_old);
        delete_syllables(first_old);
    }
}
