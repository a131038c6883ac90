# UCI Splice-junction sequences of 3 kinds, by Towell, Noordewier and Shavlik, through PMLB.
name: splice
kind: table
url: https://raw.githubusercontent.com/EpistasisLab/pmlb/253138e2aa4098734fb9154ec3570fbcad5f4197/datasets/splice/splice.tsv.gz
sha256: 30f7c126059de9f5962c41bbfbdee2926ea9432e4d620930ce6db79a43885510
reading: {header: true, id_column: false, label_column: target}
header: [3188, 60]  # the file's rows and columns
sample: null  # null is every row
seed: 0
