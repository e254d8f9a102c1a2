;;; The guards, which every predictor's choices pass through, and the accent, which follows them.
;;;
;;;   (strong ((WORD ...) TEST ...) ...)      where all the tests pass, these words keep their strong forms
;;;   (say (WORD PRONUNCIATION) ...)          the strong form, where the lexicon itself has the weak one
;;;   (whole WORD ...)                        these never lose their last phone
;;;   (forms (WORD CANONICAL (PHONES CONTEXT ...) ...) ...)
;;;                                           where each form may be said: before a "vowel", a "consonant", a
;;;                                           "pause" or a named phone; and also where the word is "strong"
;;;   (rules RULE ...)                        a form that these make of the canonical one may be said anywhere
;;;   (onsets ONSET ...)
;;;   (accent RULE ...)                       these apply every time, to the words as the predictor left them

(define (postlex_guarded parts words)
  "PARTS is a predictor, its model and the guards. Make its allowed changes to WORDS, and return the accent's."
  (let ((model (cadr parts)) (guards (car (cddr parts))))
    (let ((chosen (mapcar (lambda (word proposed) (postlex_guard word proposed model guards))
                          words
                          ((car parts) model words)))
          (accent (cdr (assoc 'accent guards))))
      (if (and accent words)
          (begin
            (postlex_change_words (item.get_utt (car words)) words chosen)
            (mapcar (lambda (word)
                      (postlex_intact word (postlex_apply_rules word accent (lambda (segment rule) t)) guards))
                    words))
          chosen))))

(define (postlex_guard word proposed model guards)
  "What WORD may be said as, when the predictor has PROPOSED a pronunciation or nil. nil leaves it alone."
  (let ((strong_form (cadr (assoc_string (postlex_word word) (cdr (assoc 'say guards))))))
    (if (and proposed (not (postlex_differs word proposed)))
        (set! proposed nil))
    (if (or proposed strong_form)
        (let ((strong (postlex_is_strong word (cdr (assoc 'strong guards)))))
          (or (and proposed
                   (postlex_is_allowed word (postlex_phones proposed) strong model guards)
                   (postlex_intact word proposed guards))
              (and strong strong_form))))))

(define (postlex_is_strong word contexts)
  (let ((name (postlex_word word)))
    (or (string-equal (item.feat word "R:Token.parent.EMPH") "1")
        (postlex_any (lambda (context) (and (member_string name (car context)) (postlex_passes word (cdr context))))
                     contexts))))

(define (postlex_is_allowed word phones strong model guards)
  "Whether WORD may be said as PHONES here. A model that lists words proposes only what it lists, so whatever
the guards do not know was written into it by hand, and passes."
  (let ((form (assoc_string (postlex_join phones) (cddr (postlex_entry word (cdr (assoc 'forms guards)))))))
    (cond
     ((and strong (not (member_string "strong" (cdr form)))) nil)
     ((member_string (postlex_next_sound word) (cdr form)) t)
     ((member_string (item.feat word "R:SylStructure.daughtern.daughtern.R:Segment.n.name") (cdr form)) t)
     ((and (null form) (assoc 'words model)) t)
     (t (postlex_can_make (postlex_segments word) phones (cdr (assoc 'rules guards)))))))

(define (postlex_can_make segments phones rules)
  "Whether RULES can turn SEGMENTS into PHONES."
  (if (null segments)
      (null phones)
      (let ((segment (item.relation (car segments) 'Segment)))
        (or (postlex_can_finish '(("=")) segments phones rules)
            (postlex_any
             (lambda (rule)
               (and (member_string (item.name segment) (car rule))
                    (postlex_passes segment (cdr (cddr rule)))
                    (postlex_can_finish (car (cddr rule)) segments phones rules)))
             rules)))))

(define (postlex_can_finish outputs segments phones rules)
  "Whether PHONES begin with the OUTPUTS of the first few SEGMENTS, and RULES can make the rest."
  (cond
   ((null outputs) (postlex_can_make segments phones rules))
   ((null (car outputs)) (postlex_can_finish (cdr outputs) (cdr segments) phones rules))
   ((null phones) nil)
   ((string-equal (car phones)
                  (if (string-equal (car (car outputs)) "=") (item.name (car segments)) (car (car outputs))))
    (postlex_can_finish (cons (cdr (car outputs)) (cdr outputs)) segments (cdr phones) rules))))

(define (postlex_intact word pronunciation guards)
  "PRONUNCIATION, well formed; or nil if it would mangle WORD."
  (if pronunciation
      (let ((old (postlex_pronunciation word)))
        (if (not (and (member_string (postlex_word word) (cdr (assoc 'whole guards)))
                      (postlex_loses_end (postlex_phones old) (postlex_phones pronunciation))))
            (postlex_well_formed pronunciation old (cdr (assoc 'onsets guards)))))))

(define (postlex_loses_end old new)
  (and (< (length new) (length old))
       (not (string-equal (car (last old)) (car (last new))))))
