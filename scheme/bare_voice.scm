;;; A front end that knows only the words it is given. It is used to label a database that has no voice yet.

(define (postlex_bare_voice name features phones)
  "Select a voice whose phone set is NAME. FEATURES and PHONES are as for defPhoneSet, but phones are strings."
  (voice_reset)
  (eval
   (list 'defPhoneSet (intern name) features
         (mapcar (lambda (phone) (cons (intern (car phone)) (cdr phone))) phones)))
  (PhoneSet.silences '(pau))
  (Parameter.set 'PhoneSet (intern name))
  (PhoneSet.select (intern name))
  (Parameter.set 'Language 'dictionary)
  (Parameter.set 'Token_Method 'Token_Any)
  (set! token.punctuation ".,;:?!")
  (set! token.prepunctuation "")
  (set! token_to_words (lambda (token name) (list name)))
  (set! token_pos_cart_trees nil)
  (set! pos_lex_name nil)
  (set! guess_pos nil)
  (lex.create "dictionary")
  (lex.set.phoneset name)
  (lex.set.lts.method 'postlex_bare_lookup)
  (lex.select "dictionary")
  (Parameter.set 'Phrase_Method 'cart_tree)
  (set! phrase_cart_tree '((lisp_token_end_punc is 0) ((n.name is 0) ((BB)) ((NB))) ((B))))
  (Parameter.set 'Int_Method 'Default)
  (Parameter.set 'Synth_Method 'None)  ; or rules would be held to the diphones of Festival's default voice
  (set! postlex_vowel_reduce_cart_tree nil)
  (set! postlex_rules_hooks (list postlex_bare_spell))
  (set! current-voice 'dictionary))

;;; Addenda are searched one by one, which is slow for a whole dictionary. Symbols are hashed.

(define (postlex_bare_symbol key)
  "The symbol that holds the entry for KEY. Its name has a space, so no variable shares it."
  (intern (string-append "postlex entry " key)))

(define (postlex_bare_word key syllables word pos)
  "Say the token KEY as SYLLABLES. It stands for WORD, whose part of speech is POS, or nil."
  (set-symbol-value! (postlex_bare_symbol key) (list syllables word pos)))

(define (postlex_bare_entry key)
  (let ((symbol (postlex_bare_symbol key)))
    (if (symbol-bound? symbol) (symbol-value symbol))))

(define (postlex_bare_lookup key features)
  (list key nil (car (postlex_bare_entry key))))

(define (postlex_bare_spell utt)
  "Give each word of UTT its own name in place of its key."
  (mapcar
   (lambda (word)
     (let ((entry (postlex_bare_entry (item.name word))))
       (if (cadr entry) (item.set_name word (cadr entry)))
       (if (car (cddr entry)) (item.set_feat word "pos" (car (cddr entry))))))
   (utt.relation.items utt 'Word))
  utt)
