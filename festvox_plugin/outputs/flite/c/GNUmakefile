# From festvox-postlex. GNU make reads this file in place of the Makefile that setup_flite writes, so that the voice
# is built with its postlexical rules. `make -f Makefile`, after `make clean`, builds it without them.

include Makefile

POSTLEX_OBJS = postlex.o postlex_voice.o
OBJS += $(POSTLEX_OBJS)
lib$(VOICENAME).a: $(POSTLEX_OBJS)
$(POSTLEX_OBJS): postlex.h
$(VOICENAME).o: GNUmakefile

# postlex_voice.c takes over the voice's register function. Names carry the voice's, so a program can link several.
OWN_REGISTER = register_$(VOICENAME)_without_postlex
$(VOICENAME).o: CPPFLAGS += -Dregister_$(VOICENAME)=$(OWN_REGISTER)
$(POSTLEX_OBJS): CPPFLAGS += -Dpostlex_attach=$(VOICENAME)_postlex_attach
postlex_voice.o: CPPFLAGS += -DREGISTER_VOICE=register_$(VOICENAME) -DOWN_REGISTER=$(OWN_REGISTER)
