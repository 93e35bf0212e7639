/* -fdiagnostics-color=always */
#warning "from the \"preprocessor\""
int total = 1, again = totl;
int more = missing;
