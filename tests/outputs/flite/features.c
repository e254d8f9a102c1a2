/* Print some features of each word of each line of standard input. FEATURES lists them: {WORD, 0}, {PHONE, +1} ... */

#include "postlex.c"

cst_voice *register_cmu_us_slt(const char *directory);

static cst_utterance *print_features(cst_utterance *utterance)
{
    static const struct { enum feature feature; int offset; } asked[] = {FEATURES};
    struct sentence sentence;
    read_sentence(utterance, &sentence);
    for (int number = 0; number < sentence.count; number++) {
        const struct span span = whole_word(&sentence, number);
        for (size_t n = 0; n < sizeof asked / sizeof *asked; n++)
            printf("%s\t", feature_value(&span, asked[n].feature, asked[n].offset));
        printf("\n");
    }
    printf("\n");
    cst_free(sentence.words);
    return utterance;
}

int main(void)
{
    char line[1000];
    cst_voice *voice;
    flite_init();
    voice = register_cmu_us_slt(NULL);
    feat_remove(voice->features, "wave_synth_func");
    feat_set(voice->features, "postlex_func", uttfunc_val(print_features));
    while (fgets(line, sizeof line, stdin))
        delete_utterance(flite_synth_text(line, voice));
    return 0;
}
