# A test set. UCI Dermatology: patients with 6 diseases, by Ilter and Güvenir, through PMLB.
name: dermatology
kind: table
url: https://raw.githubusercontent.com/EpistasisLab/pmlb/253138e2aa4098734fb9154ec3570fbcad5f4197/datasets/dermatology/dermatology.tsv.gz
sha256: c8852ba546e92249debecd9a897cda3f94fd10872fa13c62eb14ab40e279166e
reading: {header: true, id_column: false, label_column: target}
header: [366, 34]  # the file's rows and columns
sample: null  # null is every row
seed: 0
