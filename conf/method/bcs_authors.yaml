name: bcs_authors
_target_: baselines.authors.AuthorsBCS
