"""`make bench`: nlh beside its peers, at equal accuracy, in one run."""
