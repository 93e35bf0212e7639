/* -fdiagnostics-parseable-fixits -fno-diagnostics-show-caret */
#warning "from the \"preprocessor\""
int total = 1, again = totl;
int more = missing;
