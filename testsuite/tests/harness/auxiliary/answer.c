int answer(int question) { return question * 7; }
