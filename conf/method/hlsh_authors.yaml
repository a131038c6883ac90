name: hlsh_authors
_target_: baselines.authors.AuthorsHammingLSH
