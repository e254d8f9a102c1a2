/* ---- Never ask a voice for a phone or a diphone that it cannot say. Flite would play some other one. ---- */

static bool has_diphone(const cst_diphone_db *database, const char *left, const char *right)
{
    char name[MOST_LETTERS];
    int start = 0, end = database->num_entries;
    snprintf(name, sizeof name, "%s-%s", left, right);
    while (start < end) {
        const int middle = (start + end) / 2, order = strcmp(database->diphones[middle].name, name);
        if (order == 0)
            return true;
        if (order > 0)
            end = middle;
        else
            start = middle + 1;
    }
    return false;
}

/* The phone or the pause on one side of a word, as the voice will say it. */
static const char *spoken_neighbour(const struct sentence *sentence, int number, int step)
{
    const struct form *form;
    if (number + step < 0 || number + step == sentence->count)
        return sentence->phone_set->silence;
    if (sentence->words[step > 0 ? number : number - 1].before_pause)
        return sentence->phone_set->silence;
    form = &sentence->words[number + step].form;
    return form->phones[step > 0 ? 0 : form->length - 1].spoken;
}

/* Whether a voice has every diphone of a word's choice. One that lacks ah, as kal does, is given aa for it. */
static bool fit_to_diphones(struct sentence *sentence, int number, const cst_diphone_db *database)
{
    struct form *choice = &sentence->words[number].choice;
    const char *left = spoken_neighbour(sentence, number, -1);
    for (int n = 0; n < choice->length; n++) {
        struct phone *phone = &choice->phones[n];
        if (is_same(phone->spoken, "ah") && !has_diphone(database, left, "ah"))
            phone->spoken = "aa";
        if (!has_diphone(database, left, phone->spoken))
            return false;
        left = phone->spoken;
    }
    return has_diphone(database, left, spoken_neighbour(sentence, number, +1));
}

/* Whether a ClusterGen voice has a tree for a phone's first state. */
static bool has_model(const cst_cg_db *database, const char *phone)
{
    for (int number = 0; database->phone_states[number]; number++) {
        const char *const *states = database->phone_states[number]; /* the phone, then its states */
        if (is_same(states[0], phone) && states[1])
            return cst_member_string(states[1], database->types);
    }
    return false;
}

/* Whether a unit selection voice has units of a phone. A limited-domain voice adds a context to their names: the
 * word, or for a pause the phone before it. */
static bool has_units(cst_clunit_db *database, const char *phone, const char *context)
{
    char in_context[2 * MOST_LETTERS];
    snprintf(in_context, sizeof in_context, "%s_%s", phone, context);
    return clunit_get_unit_type_index(database, phone) >= 0 || clunit_get_unit_type_index(database, in_context) >= 0;
}

/* Whether the voice can say a word's choice, between its neighbours as they now are. */
static bool can_say(struct sentence *sentence, int number)
{
    const struct word *word = &sentence->words[number];
    const struct form *choice = &word->choice;
    const cst_val *diphones = feat_val(sentence->voice, "diphone_db");
    const cst_val *models = feat_val(sentence->voice, "cg_db"), *units = feat_val(sentence->voice, "clunit_db");
    const struct phone *last = &choice->phones[choice->length - 1];
    if (choice->is_spoiled)
        return false;
    if (word->clitic && (last->is_vowel || last->starts_syllable)) /* the clitic must keep a consonant of its own */
        return false;
    for (int n = 0; n < choice->length; n++) {
        if (models && !has_model(val_cg_db(models), choice->phones[n].spoken))
            return false;
        if (units && !has_units(val_clunit_db(units), choice->phones[n].spoken, word->name))
            return false;
    }
    if (units && word->before_pause && !has_units(val_clunit_db(units), sentence->phone_set->silence, last->spoken))
        return false;
    return !diphones || fit_to_diphones(sentence, number, val_diphone_db(diphones));
}
