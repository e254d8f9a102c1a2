/* From festvox-postlex: register the voice as it would itself, and attach its rules. GNUmakefile gives the names. */

#include "postlex.h"

cst_voice *OWN_REGISTER(const char *directory);

cst_voice *REGISTER_VOICE(const char *directory)
{
    cst_voice *voice = OWN_REGISTER(directory);
    if (voice)
        postlex_attach(voice);
    return voice;
}
