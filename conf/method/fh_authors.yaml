name: fh_authors
_target_: baselines.authors.AuthorsFeatureHashing
