# Abstracts in three fields: Cornell's SMART collections MED, CISI and CRAN.
name: classic3
kind: matlab
url: https://raw.githubusercontent.com/franrole/cclust_package/d301cf8d4073af5e972edd1a05320e2343ab8895/datasets/classic3.mat
sha256: 94989d2c1c884945ae960f173eb2ed1cc078c5eded6786f24d2d717274d767d4
header: [3891, 4303]  # the file's rows and columns
sample: null  # null is every row
seed: 0
