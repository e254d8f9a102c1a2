/* Speak each line of standard input with one of Flite's voices, for tests and benchmarks.
 *
 *   driver VOICE words   Print each sentence without and then with the rules: a line for each word, then a blank one.
 *                        A word's line has its name and its syllables, and ends in "pau" if a pause follows.
 *   driver VOICE speak   The same, but synthesise the speech too.
 *   driver VOICE time    Print the CPU seconds of synthesis without and with the rules, taking turns.
 *
 * It exits with 1 if the rules leave an utterance unsound.
 */

#include <stdlib.h>
#include <time.h>

#include "postlex.h"

cst_voice *register_cmu_us_kal(const char *directory);
cst_voice *register_cmu_us_slt(const char *directory);

static void require(int condition, const char *fault)
{
    if (!condition) {
        fprintf(stderr, "unsound utterance: %s\n", fault);
        exit(1);
    }
}

static cst_item *skip_pauses(cst_item *segment)
{
    while (segment && cst_streq(item_name(segment), "pau"))
        segment = item_next(segment);
    return segment;
}

/* Syllable and Segment must list just what SylStructure holds, in the same order. */
static void check(cst_utterance *utterance)
{
    cst_item *next_syllable = utt_rel_head(utterance, "Syllable");
    cst_item *next_segment = skip_pauses(utt_rel_head(utterance, "Segment"));
    for (cst_item *word = utt_rel_head(utterance, "SylStructure"); word; word = item_next(word)) {
        for (cst_item *syllable = item_daughter(word); syllable; syllable = item_next(syllable)) {
            require(item_equal(syllable, next_syllable) && item_daughter(syllable), "a syllable is astray or empty");
            next_syllable = item_next(next_syllable);
            for (cst_item *segment = item_daughter(syllable); segment; segment = item_next(segment)) {
                require(item_equal(segment, next_segment), "a segment is astray");
                next_segment = skip_pauses(item_next(next_segment));
            }
        }
    }
    require(!next_syllable && !next_segment, "a syllable or a segment has no word");
}

/* A syllable is printed as "|", its stress, "*" if it has an accent, "%" if it has a boundary tone, and its phones. */
static void print(cst_utterance *utterance)
{
    for (cst_item *word = utt_rel_head(utterance, "SylStructure"); word; word = item_next(word)) {
        if (!item_daughter(word))
            continue;
        printf("%s\t", item_name(word));
        for (cst_item *syllable = item_daughter(word); syllable; syllable = item_next(syllable)) {
            printf("|%s%s%s ", ffeature_string(syllable, "stress"), item_feat_present(syllable, "accent") ? "*" : "",
                   item_feat_present(syllable, "endtone") ? "%" : "");
            for (cst_item *segment = item_daughter(syllable); segment; segment = item_next(segment))
                printf("%s ", item_name(segment));
        }
        printf("\t%s\n", ffeature_string(word, "daughtern.daughtern.R:Segment.n.name"));
    }
    printf("\n");
}

static cst_utterance *do_nothing(cst_utterance *utterance)
{
    return utterance;
}

int main(int count, char **arguments)
{
    static char line[100000];
    const cst_val *functions[2];
    double seconds[2] = {0, 0};
    int is_timing, sentence = 0;
    cst_voice *voice;
    if (count != 3)
        return 2;
    flite_init();
    is_timing = cst_streq(arguments[2], "time");
    voice = cst_streq(arguments[1], "kal") ? register_cmu_us_kal(NULL) : register_cmu_us_slt(NULL);
    if (cst_streq(arguments[2], "words"))
        feat_set(voice->features, "wave_synth_func", uttfunc_val(do_nothing));
    functions[0] = val_inc_refcount(feat_val(voice->features, "postlex_func"));
    postlex_attach(voice);
    postlex_attach(voice);
    functions[1] = val_inc_refcount(feat_val(voice->features, "postlex_func"));

    for (; fgets(line, sizeof line, stdin); sentence++) {
        for (int turn = 0; turn < 2; turn++) {
            const int with_rules = is_timing ? (sentence + turn) % 2 : turn; /* the second finds the caches warm */
            const clock_t start = clock();
            cst_utterance *utterance;
            feat_set(voice->features, "postlex_func", functions[with_rules]);
            utterance = flite_synth_text(line, voice);
            if (!is_timing) {
                check(utterance);
                print(utterance);
            }
            delete_utterance(utterance);
            seconds[with_rules] += (double)(clock() - start) / CLOCKS_PER_SEC;
        }
    }
    if (is_timing)
        printf("%f %f\n", seconds[0], seconds[1]);
    delete_val((cst_val *)functions[0]);
    delete_val((cst_val *)functions[1]);
    return 0;
}
