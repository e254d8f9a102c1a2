/* ---- Run the model after a voice's own postlexical rules ---- */

#define OWN_RULES "postlex_own_func" /* the voice's feature that keeps them */

/* Give each word its choice, unless that is empty or the voice cannot say it. */
static void adopt_choices(struct sentence *sentence)
{
    for (int number = 0; number < sentence->count; number++) {
        struct word *word = &sentence->words[number];
        if (word->choice.length > 0 && !word->is_fixed && can_say(sentence, number))
            word->form = word->choice;
    }
}

static void apply_model(cst_utterance *utterance)
{
    struct sentence sentence;
    read_sentence(utterance, &sentence);
    for (int number = 0; number < sentence.count; number++) {
        propose(&sentence, number);
        guard(&sentence, number);
    }
    adopt_choices(&sentence);
    for (int number = 0; number < sentence.count; number++) {
        apply_rules(&sentence, number, accent, &sentence.words[number].choice);
        keep_intact(&sentence, &sentence.words[number]);
    }
    adopt_choices(&sentence);
    for (int number = 0; number < sentence.count; number++)
        if (!sentence.words[number].is_fixed)
            rewrite(&sentence.words[number]);
    cst_free(sentence.words);
}

static cst_utterance *run_all_rules(cst_utterance *utterance)
{
    const cst_val *own_rules = feat_val(utterance->features, OWN_RULES);
    for (cst_item *segment = utt_rel_head(utterance, "Segment"); segment; segment = item_next(segment))
        item_set(segment, LEXICAL_NAME, item_feat(segment, "name"));
    if (own_rules)
        utterance = val_uttfunc(own_rules)(utterance);
    if (utterance && get_param_int(utterance->features, "postlex_enabled", 1))
        apply_model(utterance);
    return utterance;
}

void postlex_attach(cst_voice *voice)
{
    const cst_val *own_rules = feat_val(voice->features, "postlex_func");
    if (feat_present(voice->features, "postlex_attached"))
        return;
    if (own_rules)
        feat_set(voice->features, OWN_RULES, own_rules);
    feat_set(voice->features, "postlex_func", uttfunc_val(run_all_rules));
    feat_set_int(voice->features, "postlex_attached", 1);
}

#ifdef POSTLEX_PRELOAD
/* Under LD_PRELOAD this takes the place of Flite's own function, so the rules join whichever voice is selected. */
cst_voice *flite_voice_select(const char *name)
{
    cst_voice *(*flites_own)(const char *), *voice;
    void *address = dlsym(RTLD_NEXT, "flite_voice_select");
    memcpy(&flites_own, &address, sizeof flites_own);
    voice = flites_own(name);
    if (voice)
        postlex_attach(voice);
    return voice;
}
#endif
