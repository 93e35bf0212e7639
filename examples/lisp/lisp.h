/* A small Lisp whose objects move. Nothing here registers a root: the type `value` is enough. */

#include <stdbool.h>
#include <stdint.h>

/* Null is the empty list, and an odd word is a number. */
typedef struct object *__attribute__((gc_ref)) value;

enum kind { PAIR, SYMBOL, CLOSURE, PRIMITIVE, FORWARDED };

/* A symbol has its global value in `first`, and a closure its code and its environment. */
struct object {
    enum kind kind;
    bool is_remembered;
    value first, rest;
    union {
        const char *name;
        value (*primitive)(value arguments);
    };
};

/* The list of all symbols: the one root that is not on the stack. */
extern value symbols;

value allocate(enum kind kind);
void write_barrier(void *new, void *object, void **slot);
void start_heap(bool collects_always);

value cons(value first, value rest);
value intern(const char *name);
bool read_next(value *result);
void print(value object);
value evaluate(value expression, value environment);
void define_primitives(void);
_Noreturn void fail(const char *message, value subject);

static inline bool is_number(value object) { return (intptr_t)object & 1; }
static inline value number(intptr_t n) { return (value)(n * 2 + 1); }
static inline intptr_t number_of(value object) { return (intptr_t)object >> 1; }
static inline bool is(enum kind kind, value object) { return object && !is_number(object) && object->kind == kind; }

/* Every store into an object that may be old goes through these. */
static inline void set_first(value object, value new) { __builtin_gcwrite(new, object, &object->first); }
static inline void set_rest(value object, value new) { __builtin_gcwrite(new, object, &object->rest); }
