;;; Keep a changed word well formed. ONSETS lists those that the language allows, as strings: "s_t_r".

(define (postlex_well_formed new old onsets)
  "NEW, a change to the pronunciation OLD, in syllables that the language allows; or nil if it cannot be said.
A word must keep a vowel. One that gains or loses a syllable is cut afresh, by the maximal onset principle."
  (cond
   ((and (not (postlex_any postlex_is_vowel (postlex_phones new)))
         (postlex_any postlex_is_vowel (postlex_phones old)))
    nil)
   ((equal? (length new) (length old)) new)
   ((let ((onset (postlex_onset (car (car new)))))
      (and (cdr onset)
           (> (length onset) (length (postlex_onset (car (car old)))))
           (not (member_string (postlex_join onset) onsets))))
    nil)
   (t (postlex_fill_onsets (car new) (cdr new) onsets))))

(define (postlex_onset phones)
  "The consonants before the first vowel."
  (if (and phones (not (postlex_is_vowel (car phones))))
      (cons (car phones) (postlex_onset (cdr phones)))))

(define (postlex_fill_onsets syllable later onsets)
  "SYLLABLE and the LATER ones, each onset having taken all that it can from the coda before it."
  (if (null later)
      (list syllable)
      (let ((moved (reverse (postlex_onset (reverse (car syllable)))))
            (onset (postlex_onset (car (car later)))))
        (if (equal? (length moved) (length (car syllable)))  ; a syllabic consonant stays where it is
            (set! moved nil))
        (while (and moved (not (member_string (postlex_join (append moved onset)) onsets)))
          (set! moved (cdr moved)))
        (cons (list (reverse (nth_cdr (length moved) (reverse (car syllable)))) (cadr syllable))
              (postlex_fill_onsets (list (append moved (car (car later))) (cadr (car later))) (cdr later) onsets)))))
