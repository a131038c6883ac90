# Word counts of Enron-Spam, by Metsis, Androutsopoulos and Paliouras (2006). The classes are ham and spam.
# It is real mail at the scale of the paper's Enron, but it is not that dataset.
name: enron_spam
kind: mail_archive
url: https://github.com/prodicus/spamfilter/archive/4e16e52869b2391dc87f29af9ac516a8245fb36f.tar.gz
sha256: null  # an archive's bytes may change while its content stays, so the matrix is pinned
matrix_sha256: 4f0780c3be9fe3d7e57caf7af3c14de79f82e57a07b7da901af0fad73c4f413d
local_files: [docword.enron_spam.txt.gz, enron_spam.tar.xz]  # one of these in data_dir spares the download
header: [33716, 25356]  # the matrix's rows and columns
sample: null  # null is every row
seed: 0
stand_in: enron_like
