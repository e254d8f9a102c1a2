;;; The CRF predictor (Qader et al., 2015). Each canonical phone takes a label: what it becomes.
;;;
;;;   (across t|nil)                              whether a chain is an utterance, or a word
;;;   (bands (FEATURE (BAND WORD ...) ...) ...)   word lists; any other word is "rare"
;;;   (links (LABEL (NEXT WEIGHT) ...) ...)
;;;   (pairs (PHONE (FEATURE (VALUE LINK ...) ...) ...) ...)   a bigram-only model's links, by feature
;;;   (phones (PHONE ((LABEL RESULT) ...) (WEIGHT ...) TABLES GATE TABLES) ...)
;;;
;;; A table is (FEATURE (VALUE WEIGHT ...) ...). To save time, the second list of them is read only
;;; if after the first some change leads by GATE.
;;; A feature is a path from the segment, or else a list that `postlex_crf_feature` knows.
;;; A value has a weight for each label of its phone, in thousandths. The label "=" keeps the phone.

(define (postlex_crf model words)
  (let ((links (cdr (assoc 'links model))) (pairs (cdr (assoc 'pairs model))) (place -1) (chains nil) (labels nil))
    (set! chains (mapcar (lambda (word) (postlex_crf_chain model word (set! place (+ place 1)) words)) words))
    (if pairs (set! chains (postlex_crf_add_pairs model pairs chains words)))
    (set! labels
          (apply append
                 (mapcar (lambda (chain)
                           (if (or links pairs) (postlex_crf_viterbi chain links) (mapcar postlex_crf_best chain)))
                         (if (cadr (assoc 'across model)) (list (apply append chains)) chains))))
    (mapcar
     (lambda (word chain)
       (let ((own labels) (changed nil))
         (mapcar (lambda (choices)
                   (if (not (string-equal (car (cadr (car labels))) "=")) (set! changed t))
                   (set! labels (cdr labels)))
                 chain)
         (if changed
             (postlex_edit word (lambda (segment) (let ((label (cadr (car own)))) (set! own (cdr own)) (cdr label)))))))
     words
     chains)))

(define (postlex_crf_chain model word place words)
  "For each phone of WORD, a list of (SCORE (LABEL RESULT))."
  (let ((segments (postlex_segments word)) (index -1) (phones (cdr (assoc 'phones model)))
        (name (postlex_word word)) (known nil) (entry nil) (sums nil) (row nil) (here nil) (add nil))
    (set! add
          (lambda (table)
            (if (set! row
                      (assoc_string
                       (if (consp (car table))
                           (or (cadr (assq (car (car table)) known))
                               (postlex_crf_feature (car table) here index segments name place words))
                           (item.feat here (car table)))
                       (cdr table)))
                (set! sums (mapcar + sums (cdr row))))))
    (mapcar
     (lambda (segment)
       (set! index (+ index 1))
       (or (and (set! entry (cdr (assoc_string (item.name segment) phones)))
                (begin
                  (set! here (item.relation segment 'Segment))
                  (set! known (list (list 'word name)))
                  (set! sums (cadr entry))
                  (mapcar add (nth 2 entry))
                  (postlex_any (lambda (sum) (>= (- sum (car sums)) (nth 3 entry))) (cdr sums)))
                (begin
                  (set! known (append (postlex_crf_positions segment index segments) (postlex_crf_bands model name)))
                  (mapcar add (nth 4 entry))
                  (mapcar list sums (car entry))))
           '((0 ("=" ("="))))))
     segments)))

(define (postlex_crf_add_pairs model pairs chains words)
  "CHAINS, with each choice followed by the lists of links that its phone's features select in PAIRS."
  (let ((place -1))
    (mapcar
     (lambda (word chain)
       (let ((segments (postlex_segments word)) (name (postlex_word word)) (index -1))
         (set! place (+ place 1))
         (mapcar
          (lambda (segment choices)
            (set! index (+ index 1))
            (let ((here (item.relation segment 'Segment))
                  (known (append (list (list 'word name))
                                 (postlex_crf_positions segment index segments)
                                 (postlex_crf_bands model name)))
                  (selected nil))
              (set! selected
                    (mapcar (lambda (table)
                              (cdr (assoc_string
                                    (if (consp (car table))
                                        (or (cadr (assq (car (car table)) known))
                                            (postlex_crf_feature (car table) here index segments name place words))
                                        (item.feat here (car table)))
                                    (cdr table))))
                            (cdr (assoc_string (item.name segment) pairs))))
              (mapcar (lambda (choice) (append choice selected)) choices)))
          segments
          chain)))
     words
     chains)))

(define (postlex_crf_bands model name)
  (mapcar (lambda (bands)
            (list (car bands)
                  (cond ((member_string name (cdr (cadr bands))) (car (cadr bands)))
                        ((member_string name (cdr (nth 2 bands))) (car (nth 2 bands)))
                        (t "rare"))))
          (cdr (assoc 'bands model))))

(define (postlex_crf_positions segment index segments)
  (list (list 'boundary
              (if (> index 0) (if (nth (+ index 1) segments) "mid" "final") (if (cdr segments) "initial" "single")))
        (list 'reverse_syllable_position
              (format nil "%d" (- (item.feat segment "parent.daughtern.pos_in_syl") (item.feat segment "pos_in_syl"))))))

(define (postlex_crf_best scored)
  "The first of the lists that begin with the highest score."
  (let ((best (car scored)))
    (mapcar (lambda (other) (if (> (car other) (car best)) (set! best other))) (cdr scored))
    best))

(define (postlex_crf_link previous choice links)
  "The weight of the label of CHOICE after the label PREVIOUS, in LINKS and in the choice's own lists of links."
  (apply + (mapcar (lambda (table) (or (cadr (assoc_string (car (cadr choice)) (cdr (assoc_string previous table)))) 0))
                   (cons links (cddr choice)))))

(define (postlex_crf_viterbi chain links)
  "The best (SCORE (LABEL RESULT)) at each place. A path is its score, then its choices from last to first."
  (let ((paths (mapcar (lambda (choice) (list (+ (car choice) (postlex_crf_link "=" choice nil)) choice)) (car chain))))
    (mapcar
     (lambda (choices)
       (set! paths
             (mapcar
              (lambda (choice)
                (postlex_crf_best
                 (mapcar
                  (lambda (path)
                    (cons (+ (car path) (car choice) (postlex_crf_link (car (cadr (cadr path))) choice links))
                          (cons choice (cdr path))))
                  paths)))
              choices)))
     (cdr chain))
    (reverse (cdr (postlex_crf_best paths)))))

(define (postlex_crf_feature feature segment index segments name place words)
  "The value of FEATURE for SEGMENT, which is number INDEX of the SEGMENTS of word NAME, number PLACE of WORDS."
  (let ((kind (car feature)))
    (cond
     ((eq? kind 'far) (postlex_crf_trait (item.feat segment (if (< (cadr feature) 0) "p.name" "n.name")) feature))
     ((eq? kind 'near)
      (let ((at (+ index (cadr feature))))
        (postlex_crf_trait (if (or (< at 0) (null (nth at segments))) "#" (item.name (nth at segments))) feature)))
     ((eq? kind 'syllable_type)
      (if (postlex_is_vowel (item.feat segment "R:SylStructure.parent.daughtern.name")) "open" "closed"))
     ((eq? kind 'grapheme)
      (let ((letters (utf8explode name)) (at 0))
        (while (<= (* (+ at 1) (length segments)) (* index (length letters))) (set! at (+ at 1)))
        (nth at letters)))
     (t (let ((count (postlex_crf_count kind segment index segments name place words)))
          (format nil "%d" (if (> count 9) 9 count)))))))

(define (postlex_crf_count kind segment index segments name place words)
  (cond
   ((eq? kind 'syllables) (item.feat segment "R:SylStructure.parent.parent.word_numsyls"))
   ((eq? kind 'word_length) (length (utf8explode name)))
   ((eq? kind 'word_position) index)
   ((eq? kind 'reverse_word_position) (- (length segments) (+ index 1)))
   ((eq? kind 'utterance_position) place)
   ((eq? kind 'reverse_utterance_position) (- (length words) (+ place 1)))
   ((eq? kind 'occurrence)
    (length (postlex_keep (lambda (word) (string-equal name (postlex_word word)))
                          (nth_cdr (- (length words) place) (reverse words)))))
   (t (error "postlex.scm: no such feature" kind))))

(define (postlex_crf_trait phone feature)
  "PHONE itself, or its value of the articulatory feature that FEATURE names."
  (cond
   ((null (cddr feature)) phone)
   ((or (string-equal phone "#") (string-equal (postlex_phone_kind phone) "pause")) "none")
   (t (phone_feature phone (car (cddr feature))))))
