name: cabin_authors
_target_: baselines.authors.AuthorsCabin
