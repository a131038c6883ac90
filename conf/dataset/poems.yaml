# Poems of the Tang and Song dynasties as counts of their characters, from the chinese-poetry project (MIT).
name: poems
kind: poems_archive
url: https://github.com/chinese-poetry/chinese-poetry/archive/99ebbef7e1345c0985c44b9fd96a3f9e776f117b.tar.gz
sha256: null  # an archive's bytes may change while its content stays, so the matrix is pinned
matrix_sha256: 0cb7dfe56019f6481b0061e05aeea2e3009e6430d2a6c3843cc19f11b5e712ca
local_files: [poems.npz]  # this in data_dir spares the download
header: [311855, 12842]  # the matrix's rows and columns
sample: null  # null is every row
seed: 0
