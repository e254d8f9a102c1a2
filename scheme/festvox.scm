;;; Attach a model to every kind of voice that a FestVox directory can build.

(define (postlex_attach_to_festvox name predictor model)
  "The rules are off while prompts are built, since prompts must be canonical."
  (mapcar
   (lambda (kind)
     (let ((voice (intern (string-append name kind))))
       (postlex_attach voice predictor model)
       (set! postlex_off_switches
             (append (list (list voice (intern (string-append name "::clunits_prompting_stage")))
                           (list voice 'postlex_prompting))
                     postlex_off_switches))))
   '("_cg" "_clunits" "_ldom"))
  (postlex_mind_flite_quantiser name)
  ;; Some voices build prompts without saying so. Their do_prompt exists once the voice is selected.
  (let ((select (intern (string-append name "::select_lexicon"))))
    (if (symbol-bound? select)
        (let ((stock (symbol-value select)))
          (set-symbol-value! select (lambda () (postlex_watch_prompts) (stock)))))))

(define (postlex_mind_flite_quantiser name)
  "Turn off the quantiser of Flite's converter, if that is loading a small voice. With fewer than two spectral
vectors for each of its 255 bins it divides by zero, and the voice does not compile."
  (let ((vectors (string-append "festival/trees/" name "_mcep.params")))
    (if (and (symbol-bound? 'cg:quantized_params)
             (probe_file vectors)
             (< (track.num_frames (track.load vectors)) (* 2 255)))
        (set! cg:quantized_params nil))))

(defvar postlex_watched_do_prompt nil)

(define (postlex_watch_prompts)
  (if (and (symbol-bound? 'do_prompt) (not (eq? do_prompt postlex_watched_do_prompt)))
      (let ((stock do_prompt))
        (set! do_prompt
              (lambda arguments
                (set! postlex_prompting t)
                (apply stock arguments)
                (set! postlex_prompting nil)
                t))
        (set! postlex_watched_do_prompt do_prompt))))
