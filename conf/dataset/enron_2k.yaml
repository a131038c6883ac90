# The first 2,000 mails of the paper's Enron, in UCI Bag of Words, by David Newman (DOI 10.24432/C5ZG6P, CC BY 4.0).
# They are shorter than its others, so they are related data, and decide no claim.
name: enron_2k
kind: uci_start
url: https://archive.ics.uci.edu/ml/machine-learning-databases/bag-of-words/docword.enron.txt.gz
sha256: null  # the matrix is pinned, since it may come from either of two files
matrix_sha256: a015960e09951724cc2403151832db345be4962a8a489292d805dcdf5f7712cd
local_files: [docword.enron_2k.txt.gz]  # this in data_dir spares the download
header: [2000, 28102]  # the matrix's rows and columns
sample: null  # null is every row
seed: 0
stand_in: enron_like
