#ifdef POSTLEX_PRELOAD
#define _GNU_SOURCE
#include <dlfcn.h>
#endif

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "postlex.h"

/* ---- How the model is written ----
 *
 * A set is a string of names with spaces between them.
 * A pronunciation has a dot between syllables, and a digit for stress after each vowel: "ih0 n . t uw1".
 */

/* What a test can ask. Its offset counts words, syllables or phones away from the word or phone in question, so
 * PHONE, +1 is the phone after it. Beyond the ends of the utterance every feature is "0". */
enum feature {
    NO_FEATURE, /* ends a list of tests */

    /* Of a word */
    WORD,         /* in lower case */
    PHONES,       /* as in "dh_ax" */
    TAG,          /* its part of speech, as tag_guesses has it */
    WORD_CLASS,   /* Flite's gpos */
    PUNCTUATION,  /* after it: none, comma, stop, question or other */
    BREAK,        /* after it, going by that punctuation: NB, B or BB */
    WORDS_BEFORE, /* in its phrase, as guess_phrases has it */
    WORDS_LEFT,   /* likewise, with itself */
    SYLLABLES,

    /* Of a syllable */
    SYLLABLE_STRESS,
    SYLLABLE_VOWEL,

    /* Of a phone or a pause */
    PHONE,
    SOUND,  /* vowel, consonant or pause */
    STRESS, /* of its syllable */
    PART,   /* of its syllable: onset, nucleus or coda */
    EDGE,   /* what ends after it: none, syllable or word */
    MANNER, /* these five are the phone set's ctype, cplace, cvox, vheight and vfront */
    PLACE,
    VOICING,
    HEIGHT,
    FRONTNESS
};

struct test {
    enum feature feature;
    int offset;
    bool wanted; /* whether the value must be in the set, or must not */
    const char *values;
};

#define IN(feature, offset, values) {feature, offset, true, values}
#define NOT_IN(feature, offset, values) {feature, offset, false, values}
#define WHERE(...) (const struct test[]){__VA_ARGS__, {NO_FEATURE, 0, false, NULL}}
#define ANYWHERE NULL

/* A question with a subtree for each answer, or else a leaf. The leaf NULL changes nothing. */
struct tree {
    struct test question;
    const struct tree *yes, *no;
    const char *answer;
};

#define IF(question, yes, no) &(const struct tree){question, yes, no, NULL}
#define SAY(pronunciation) &(const struct tree){{NO_FEATURE, 0, false, NULL}, NULL, NULL, pronunciation}
#define APPLY SAY("")
#define LEAVE NULL

/* A word that is predicted whole, when the lexicon gives it these phones. */
struct entry {
    const char *word, *phones;
    const struct tree *tree;
};

/* A phone rule. It applies at one of its phones, if all its tests pass and its tree agrees. */
struct rule {
    const char *name;
    const char *phones;
    const char *const *result; /* what that phone and the next few become; "=" is the phone that was there */
    const struct test *tests;
    const struct tree *tree;
};

#define BECOMES(...) (const char *const[]){__VA_ARGS__, NULL}

/* Where a form may be said: before a "vowel", a "consonant", a "pause" or a named phone; and also where its word is
 * "strong". */
struct licence {
    const char *word, *phones, *form, *contexts;
};

/* Where all the tests pass, these words keep their strong forms. */
struct strong_context {
    const char *words;
    const struct test *tests;
};

/* The strong form of a word whose form in the lexicon is weak. */
struct strong_form {
    const char *word, *pronunciation;
};

/* A part of speech, for some words and for those with some endings, where all the tests pass. */
struct tag_guess {
    const char *tag, *words, *endings;
    const struct test *tests;
};
