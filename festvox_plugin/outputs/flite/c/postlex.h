/* A speaker's postlexical rules for Flite, from festvox-postlex. */

#ifndef POSTLEX_H
#define POSTLEX_H

#if defined(__has_include)
#if !__has_include("flite.h")
#define POSTLEX_INSTALLED_FLITE
#endif
#endif

#ifdef __cplusplus
extern "C" {
#endif

#ifdef POSTLEX_INSTALLED_FLITE
#include <flite/flite.h>
#include <flite/cst_cg.h>
#include <flite/cst_clunits.h>
#include <flite/cst_diphone.h>
#else /* Flite's include/ is on the path, as in its own builds */
#include "flite.h"
#include "cst_cg.h"
#include "cst_clunits.h"
#include "cst_diphone.h"
#endif

/* Make a voice apply the rules after its own postlexical function. Call it before the voice speaks; a second call
 * changes nothing. To hear the voice without the rules, set its feature "postlex_enabled" to 0. */
void postlex_attach(cst_voice *voice);

#ifdef __cplusplus
}
#endif

#endif
