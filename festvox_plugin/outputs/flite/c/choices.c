/* ---- The predictor: trees choose a word's form, or say where each phone rule applies ---- */

/* The answer of the leaf that a span reaches, or NULL to change nothing. */
static const char *run_tree(const struct span *span, const struct tree *tree)
{
    while (tree && !tree->answer)
        tree = holds(span, &tree->question) ? tree->yes : tree->no;
    return tree ? tree->answer : NULL;
}

static int count_rewritten(const struct rule *rule)
{
    int count = 0;
    while (rule->result[count])
        count++;
    return count;
}

static bool applies(struct sentence *sentence, int word, int phone, const struct rule *rule)
{
    const struct form *form = &sentence->words[word].form;
    const struct span span = {sentence, word, phone, phone};
    return is_in(form->phones[phone].name, rule->phones) && phone + count_rewritten(rule) <= form->length &&
           passes(&span, rule->tests) && run_tree(&span, rule->tree);
}

/* Rewrite a word from left to right, each phone by the first rule that applies. If none does, `result` is empty. */
static void apply_rules(struct sentence *sentence, int word, const struct rule *rules, struct form *result)
{
    const struct form *old = &sentence->words[word].form;
    const char *const *pending = NULL; /* what this phone and the next few become */
    bool is_changed = false, starts_syllable = false;
    clear(result);
    for (int n = 0; n < old->length; n++) {
        const int first_new = result->length;
        struct phone phone = old->phones[n];
        for (const struct rule *rule = rules; !(pending && *pending) && rule->name; rule++)
            if (applies(sentence, word, n, rule))
                pending = rule->result;
        starts_syllable = starts_syllable || phone.starts_syllable;
        if (pending && *pending) {
            phone.stress = nucleus(old, n)->stress;
            append_text(sentence, *pending++, phone, result);
            is_changed = true;
        } else {
            append(result, phone);
        }
        if (result->length > first_new) {
            result->phones[first_new].starts_syllable = starts_syllable;
            starts_syllable = false;
        }
    }
    if (is_changed)
        resyllabify(result);
    else
        clear(result);
}

/* Whether a word has the name and the phones under which something is listed. */
static bool is_listed_as(struct sentence *sentence, const struct word *word, const char *name, const char *phones)
{
    return is_same(word->name, name) && is_same(joined(sentence, &word->form, 0, word->form.length), phones);
}

/* Put in a word's choice what the predictor would have it said as. An empty choice leaves it alone. */
static void propose(struct sentence *sentence, int number)
{
    struct word *word = &sentence->words[number];
    for (const struct entry *entry = entries; entry->word; entry++) {
        if (is_listed_as(sentence, word, entry->word, entry->phones)) {
            const struct span span = whole_word(sentence, number);
            const char *answer = run_tree(&span, entry->tree);
            parse_form(sentence, answer ? answer : "", &word->choice);
            return;
        }
    }
    apply_rules(sentence, number, phone_rules, &word->choice);
}
