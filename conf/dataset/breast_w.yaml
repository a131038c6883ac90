# A test set. UCI Breast Cancer Wisconsin: samples of 2 kinds, by Wolberg, through PMLB.
name: breast_w
kind: table
url: https://raw.githubusercontent.com/EpistasisLab/pmlb/253138e2aa4098734fb9154ec3570fbcad5f4197/datasets/breast_w/breast_w.tsv.gz
sha256: cad1a46f50ff7ff713e8abdff5837ebb28ddb9be5823c5fa35c85ee14400760b
reading: {header: true, id_column: false, label_column: target}
header: [699, 9]  # the file's rows and columns
sample: null  # null is every row
seed: 0
