;;; eglot.el --- run by suite/language_server/editors.rs -*- lexical-binding: t -*-

(require 'eglot)

(defun wait-for (what holds)
  (let ((deadline (+ (float-time) 60)))
    (while (not (funcall holds))
      (when (> (float-time) deadline) (error "Waited in vain for %s" what))
      (accept-process-output nil 0.02))))

(defun shows-errors (count)
  (flymake-start)
  (= count (length (flymake-diagnostics))))

;; The set-up is the manual's.
(with-temp-buffer
  (insert-file-contents (getenv "MANUAL"))
  (re-search-forward "```elisp\n\\([^`]*\\)```")
  (eval-region (match-beginning 1) (match-end 1)))

(setq eglot-confirm-server-initiated-edits nil
      eglot-confirm-server-edits nil
      eglot-sync-connect t
      make-backup-files nil)
;; Eglot asks before it edits a file that is not open.
(fset 'y-or-n-p (lambda (_) t))
(find-file "main.grd")
(apply #'eglot (eglot--guess-contact))
(wait-for "the error" (lambda () (shows-errors 1)))

(search-forward "double")
(backward-char 2)
(eglot-code-actions (point) (point) "quickfix" t)
(eglot--signal-textDocument/didChange)
(wait-for "the fix" (lambda () (shows-errors 0)))

(eglot-rename "twice")
(save-some-buffers t)
(eglot-shutdown (eglot-current-server))
