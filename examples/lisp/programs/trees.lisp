; Builds trees that die young beside one that lives long.
(set! tree (lambda (depth) (if (eq? depth 0) '() (cons (tree (- depth 1)) (tree (- depth 1))))))
(set! size (lambda (node) (if node (+ 1 (+ (size (car node)) (size (cdr node)))) 0)))
(set! lasting (tree 5))
(set! churn (lambda (count total) (if (eq? count 0) total (churn (- count 1) (+ total (size (tree 3)))))))
(print (churn 6 0)) ; => 42
(print (size lasting)) ; => 31
