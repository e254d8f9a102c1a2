"""The records that the stages pass on: tokens, utterances, labels, options, the summary and errors."""
