"""The abstract interfaces, words, results and errors."""
