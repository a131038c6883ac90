# A test set. Documents on 10 subjects from TREC, in George Karypis's CLUTO collection.
name: tr45
kind: cluto
url: https://raw.githubusercontent.com/ntyaan/some-datasets/ac28270cc96f5de53d67f22ae9547ff1a9e7c933/datasets_cluto_20171213/CLUTO/tr45/sparse_tr45.txt
sha256: 2026dcda4eeeb71e1f4c01267960a30be66b4c6ee27921b6d678555b9087b36a
classes_url: https://raw.githubusercontent.com/ntyaan/some-datasets/ac28270cc96f5de53d67f22ae9547ff1a9e7c933/datasets_cluto_20171213/CLUTO/tr45/tr45_correct.txt
classes_sha256: 429740ab89460f29ce9ccb6afb138ef4c172a6b2d10e6dc564e33be3dbd38dcc
header: [690, 8261]  # the file's rows and columns
sample: null  # null is every row
seed: 0
