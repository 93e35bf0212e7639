; Stores new objects into old ones, which only the write barrier lets the collector see.
(set! queue (cons '() '()))
(set! last queue)
(set! push (lambda (item) (set-cdr! last (cons item '())) (set! last (cdr last))))
(set! fill (lambda (n) (if (< n 7) ((lambda () (push (cons n (* n n))) (fill (+ n 1)))) (cdr queue))))
(print (fill 3)) ; => ((3 . 9) (4 . 16) (5 . 25) (6 . 36))
(set-car! (cdr queue) (cons 'new '(front)))
(print (car (cdr queue))) ; => (new front)
