;;; Run a model after a voice's own postlexical rules.
;;;
;;; Selecting a voice resets its hooks, and hooks leak into voices that set none. So PostLex itself
;;; is wrapped, once, and looks the current voice up.

(defvar postlex_models nil
  "A list of (VOICE PREDICTOR MODEL). (PREDICTOR MODEL WORDS) returns a pronunciation or nil for each word.")

(defvar postlex_enabled t
  "Set this to nil to hear a voice without its learned rules.")

(defvar postlex_off_switches nil
  "A list of (VOICE VARIABLE). While the variable is true, that voice's rules are off.")

(define (postlex_attach voice predictor model)
  "Apply MODEL whenever VOICE speaks, in place of any attached before."
  (if (null voice)
      (error "postlex.scm: select a voice before loading this file"))
  (set! postlex_models
        (cons (list voice predictor model) (remove (assoc voice postlex_models) postlex_models)))
  voice)

(define (postlex_apply utt)
  "Rewrite the words of UTT. Every choice is made before any word changes, as it was in training."
  (let ((attached (assoc current-voice postlex_models)))
    (if (and attached postlex_enabled (not (postlex_any postlex_is_set postlex_off_switches)))
        (let ((words (postlex_keep postlex_children (utt.relation.items utt 'Word))))
          (postlex_change_words utt words ((cadr attached) (car (cddr attached)) words))))
    utt))

(define (postlex_change_words utt words pronunciations)
  "Give each of WORDS its one of PRONUNCIATIONS, unless that is nil or the voice cannot say it."
  (let ((changes nil))
    (mapcar
     (lambda (word pronunciation)
       (if (and pronunciation
                (postlex_differs word pronunciation)
                (not (postlex_is_spelled_out word))
                (postlex_can_say word pronunciation))
           (begin
             (set! changes (cons (cons word (postlex_pronunciation word)) changes))
             (postlex_rewrite word pronunciation))))
     words
     pronunciations)
    (postlex_keep_to_diphones utt changes)))

(define (postlex_is_spelled_out word)
  "Whether the user gave the phones of WORD, as the feature `phonemes' of the word or of its token."
  (not (and (string-equal (item.feat word "phonemes") "0")
            (string-equal (item.feat word "R:Token.parent.phonemes") "0"))))

(define (postlex_is_set switch)
  (and (eq? (car switch) current-voice) (symbol-bound? (cadr switch)) (symbol-value (cadr switch))))

(define (postlex_differs word pronunciation)
  (not (string-equal (postlex_canonical word) (postlex_join (postlex_phones pronunciation)))))

(if (not (symbol-bound? 'postlex_stock_PostLex))
    (begin
      (set! postlex_stock_PostLex PostLex)
      (set! PostLex (lambda (utt) (postlex_stock_PostLex utt) (postlex_apply utt)))))
