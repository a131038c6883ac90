# Your own file: dataset=file dataset.path=PATH
name: null  # by default, taken from the file's name
kind: file
path: null  # looked for in the current folder, then in data_dir
label_column: null  # known classes, which the clustering experiment also scores against
# The other options of cabin.read. What is null is guessed, and the guess is printed.
format: null
header: null
id_column: null
columns: []
drop: []
kinds: null
missing: []
default_missing: true
alleles: null
transpose: false
separator: null
encoding: null
skip_lines: 0
sheet: null
group: null
zero_based: null
weighted_labels: null
fold: null
keep_all_rows: null
alphabet: null
min_called: null
split: null
keep_zeros: null
