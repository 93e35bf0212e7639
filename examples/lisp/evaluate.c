/* The evaluator. An environment is a list of pairs, each a symbol and its value. */

#include <stdio.h>
#include <string.h>

#include "lisp.h"

static value pair(value object) {
    if (!is(PAIR, object)) fail("not a pair", object);
    return object;
}

static value car(value list) { return pair(list)->first; }
static value cdr(value list) { return pair(list)->rest; }
static value second(value list) { return car(cdr(list)); }

static value binding(value symbol, value environment) {
    while (environment && environment->first->first != symbol) environment = environment->rest;
    return environment ? environment->first : NULL;
}

static value assign(value symbol, value new, value environment) {
    if (!is(SYMBOL, symbol)) fail("not a symbol", symbol);
    value local = binding(symbol, environment);
    if (local) set_rest(local, new);
    else set_first(symbol, new);
    return new;
}

static value evaluate_each(value list, value environment) {
    if (!list) return NULL;
    value first = evaluate(car(list), environment);
    return cons(first, evaluate_each(cdr(list), environment));
}

/* Evaluates all of a body but the last expression, and gives that. */
static value up_to_last(value body, value environment) {
    for (; cdr(body); body = cdr(body)) evaluate(car(body), environment);
    return car(body);
}

static bool is_named(value object, const char *name) { return is(SYMBOL, object) && strcmp(object->name, name) == 0; }

value evaluate(value expression, value environment) {
    while (is(PAIR, expression)) {
        value head = expression->first, operands = expression->rest;
        if (is_named(head, "quote")) return car(operands);
        if (is_named(head, "set!")) return assign(car(operands), evaluate(second(operands), environment), environment);
        if (is_named(head, "lambda")) {
            value closure = allocate(CLOSURE);
            closure->first = operands, closure->rest = environment;
            return closure;
        }
        if (is_named(head, "if")) {
            expression = second(evaluate(car(operands), environment) ? operands : cdr(operands));
            continue;
        }
        value function = evaluate(head, environment), arguments = evaluate_each(operands, environment);
        if (is(PRIMITIVE, function)) return function->primitive(arguments);
        if (!is(CLOSURE, function)) fail("not a function", head);
        environment = function->rest;
        for (value names = car(function->first); names; names = cdr(names), arguments = cdr(arguments))
            environment = cons(cons(car(names), car(arguments)), environment);
        expression = up_to_last(cdr(function->first), environment);
    }
    if (!is(SYMBOL, expression)) return expression;
    value local = binding(expression, environment);
    return local ? local->rest : expression->first;
}

static intptr_t integer(value object) {
    if (!is_number(object)) fail("not a number", object);
    return number_of(object);
}

static value truth(bool condition) { return condition ? number(1) : NULL; }

#define PRIMITIVES(X)                                                          \
    X(add, "+", number(integer(car(list)) + integer(second(list))))            \
    X(subtract, "-", number(integer(car(list)) - integer(second(list))))       \
    X(multiply, "*", number(integer(car(list)) * integer(second(list))))       \
    X(less, "<", truth(integer(car(list)) < integer(second(list))))            \
    X(same, "eq?", truth(car(list) == second(list)))                           \
    X(make_pair, "cons", cons(car(list), second(list)))                        \
    X(take_first, "car", car(car(list)))                                       \
    X(take_rest, "cdr", cdr(car(list)))                                        \
    X(put_first, "set-car!", (set_first(pair(car(list)), second(list)), NULL)) \
    X(put_rest, "set-cdr!", (set_rest(pair(car(list)), second(list)), NULL))   \
    X(show, "print", (print(car(list)), putchar('\n'), NULL))

#define DEFINE(function, name, result) static value function(value list) { return result; }
PRIMITIVES(DEFINE)

static void define_primitive(const char *name, value (*function)(value)) {
    value primitive = allocate(PRIMITIVE);
    primitive->primitive = function;
    set_first(intern(name), primitive);
}

void define_primitives(void) {
#define REGISTER(function, name, result) define_primitive(name, function);
    PRIMITIVES(REGISTER)
}
