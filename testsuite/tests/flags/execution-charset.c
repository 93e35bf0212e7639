/* { dg-options "-fexec-charset=ISO-8859-1" } */
_Static_assert(sizeof "é\u00e9" == 3 && sizeof u8"é" == 3 && L'é' == 0xe9 && (unsigned char)'é' == 0xe9, "");

int main(void) { return "aé"[1] != (char)0xe9; }
