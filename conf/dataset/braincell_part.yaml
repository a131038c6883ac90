# Genes in 10,000 mouse brain cells, by 10x Genomics (CC BY 4.0). Rows are genes, as in Brain Cell.
# They seem to be the first genes and cells of that dataset, which could not be checked.
name: braincell_part
kind: zarr_archive
url: https://github.com/lasersonlab/single-cell-experiments/archive/f55adcb6210f0b3eda48a0145c9a322eb8096afd.tar.gz
sha256: null  # an archive's bytes may change while its content stays, so the matrix is pinned
matrix_sha256: d9df4ad06f9b2c46fcb511e3ea7c3362963e19fbc9c87d20f05a7efd294cff23
local_files: [braincell_part.npz]  # this in data_dir spares the download
header: [1000, 10000]  # the matrix's rows and columns
max_length: 1051  # as in the paper's Brain Cell; 524 of the genes have from 1 to so many values
sample: null  # null is every row
seed: 0
stand_in: braincell_like
