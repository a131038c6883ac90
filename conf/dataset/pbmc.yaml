# A test set. Blood cells of 8 types, by 10x Genomics, as prepared for scDCC (Tian et al. 2021).
name: pbmc
kind: dense_hdf5
url: https://raw.githubusercontent.com/ttgump/scDCC/142e4e0370f4134751e92a160f95f97fce8db369/data/Small_Datasets/10X_PBMC_top2000.h5
sha256: ec78ead405dfa988d6156c12068b49c0782ca58f5ed52c938d8ba8e8377eb16e
header: [4271, 2000]  # the file's rows and columns
sample: null  # null is every row
seed: 0
