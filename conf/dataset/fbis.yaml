# A test set. Documents on 17 subjects from TREC, in George Karypis's CLUTO collection.
name: fbis
kind: cluto
url: https://raw.githubusercontent.com/ntyaan/some-datasets/ac28270cc96f5de53d67f22ae9547ff1a9e7c933/datasets_cluto_20171213/CLUTO/fbis/sparse_fbis.txt
sha256: 97c65320af7af47cd7051415cbd0c2619543f88f21c100cd6535267286dc6e22
classes_url: https://raw.githubusercontent.com/ntyaan/some-datasets/ac28270cc96f5de53d67f22ae9547ff1a9e7c933/datasets_cluto_20171213/CLUTO/fbis/fbis_correct.txt
classes_sha256: a1594eb5501ed5aeb0901cd7b6f0177e10a08ff3a53f3c11d0fd8713113f57cf
header: [2463, 2000]  # the file's rows and columns
sample: null  # null is every row
seed: 0
