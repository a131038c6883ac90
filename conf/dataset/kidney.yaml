# A test set. Kidney cells of 11 types, by Young et al. (2018), as prepared for scDCC (Tian et al. 2021).
name: kidney
kind: dense_hdf5
url: https://raw.githubusercontent.com/ttgump/scDCC/142e4e0370f4134751e92a160f95f97fce8db369/data/Small_Datasets/human_kidney_counts_top2000.h5
sha256: 01c8d454047bb2feca6df19db52b8818e7623e2755134c809221f0a5654e25cc
header: [5685, 2000]  # the file's rows and columns
sample: null  # null is every row
seed: 0
