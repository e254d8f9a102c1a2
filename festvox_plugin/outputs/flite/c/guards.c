/* ---- The guards, which every choice passes through ---- */

static bool is_strong(struct sentence *sentence, int word)
{
    const struct span span = whole_word(sentence, word);
    for (const struct strong_context *context = strong_contexts; context->words; context++)
        if (is_in(sentence->words[word].name, context->words) && passes(&span, context->tests))
            return true;
    return false;
}

/* Whether a form has the phones of `part`, from its phone `start` on. */
static bool has_at(const struct form *form, int start, const struct form *part)
{
    for (int n = 0; n < part->length; n++)
        if (start + n == form->length || !is_same(form->phones[start + n].name, part->phones[n].name))
            return false;
    return true;
}

/* Whether the allowed rules can turn a word's phones, from `phone` on, into those of its choice, from `done` on. */
static bool can_make(struct sentence *sentence, int number, int phone, int done)
{
    const struct form *old = &sentence->words[number].form, *choice = &sentence->words[number].choice;
    if (phone == old->length)
        return done == choice->length;
    if (done < choice->length && is_same(old->phones[phone].name, choice->phones[done].name) &&
        can_make(sentence, number, phone + 1, done + 1))
        return true;
    for (const struct rule *rule = allowed_rules; rule->name; rule++) {
        struct form made;
        if (!applies(sentence, number, phone, rule))
            continue;
        clear(&made);
        for (int n = 0; rule->result[n]; n++)
            append_text(sentence, rule->result[n], old->phones[phone + n], &made);
        if (has_at(choice, done, &made) &&
            can_make(sentence, number, phone + count_rewritten(rule), done + made.length))
            return true;
    }
    return false;
}

/* The contexts in which a word may be said as its choice, or NULL if the guards do not list that form. */
static const char *licensed_contexts(struct sentence *sentence, const struct word *word)
{
    for (const struct licence *licence = licences; licence->word; licence++)
        if (is_listed_as(sentence, word, licence->word, licence->phones) &&
            is_same(joined(sentence, &word->choice, 0, word->choice.length), licence->form))
            return licence->contexts;
    return NULL;
}

/* Whether a word may be said as its choice here. A form that the guards do not list was made by the phone rules, or
 * written into the model by hand, and passes unless the word is strong. */
static bool is_allowed(struct sentence *sentence, int number, bool strong)
{
    const struct span span = whole_word(sentence, number);
    const char *contexts = licensed_contexts(sentence, &sentence->words[number]);
    if (!contexts)
        return !strong;
    if (strong && !is_in("strong", contexts))
        return false;
    return is_in(feature_value(&span, SOUND, +1), contexts) || is_in(feature_value(&span, PHONE, +1), contexts) ||
           can_make(sentence, number, 0, 0);
}

/* Make a word's choice well formed, or empty it if it would mangle the word. */
static void keep_intact(struct sentence *sentence, struct word *word)
{
    const struct form *old = &word->form;
    struct form *choice = &word->choice;
    bool loses_end;
    if (choice->length == 0)
        return;
    loses_end = choice->length < old->length &&
                !is_same(choice->phones[choice->length - 1].name, old->phones[old->length - 1].name);
    if ((loses_end && is_in(word->name, whole_words)) || !make_well_formed(sentence, choice, old))
        clear(choice);
}

/* Empty a word's choice unless it is allowed. A word that is strong here then gets its strong form. */
static void guard(struct sentence *sentence, int number)
{
    struct word *word = &sentence->words[number];
    const struct strong_form *full = strong_forms;
    bool strong;
    while (full->word && !is_same(full->word, word->name))
        full++;
    if (has_same_phones(&word->choice, &word->form)) /* what the voice's own rules made of these phones stands */
        clear(&word->choice);
    if (word->choice.length == 0 && !full->word)
        return;
    strong = is_strong(sentence, number);
    if (word->choice.length > 0 && is_allowed(sentence, number, strong))
        keep_intact(sentence, word);
    else
        clear(&word->choice);
    if (word->choice.length == 0 && strong && full->word)
        parse_form(sentence, full->pronunciation, &word->choice);
}
