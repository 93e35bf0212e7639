; Closures that keep and change their variables, and a sort that takes one.
(set! counter (lambda (n) (lambda () (set! n (+ n 1)))))
(set! next (counter 10))
(next)
(print (next)) ; => 12
(set! insert (lambda (before? item list)
  (if (if list (before? (car list) item) '()) (cons (car list) (insert before? item (cdr list))) (cons item list))))
(set! sort (lambda (before? list) (if list (insert before? (car list) (sort before? (cdr list))) '())))
(print (sort < '(5 -2 9 1 7 3 8))) ; => (-2 1 3 5 7 8 9)
(print (sort (lambda (a b) (< b a)) '(2 3 1))) ; => (3 2 1)
