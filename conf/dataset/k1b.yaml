# Web pages on 6 subjects, by the WebACE project, from George Karypis's CLUTO collection.
name: k1b
kind: cluto
url: https://raw.githubusercontent.com/ntyaan/some-datasets/ac28270cc96f5de53d67f22ae9547ff1a9e7c933/datasets_cluto_20171213/CLUTO/k1b/sparse_k1b.txt
sha256: 6532b56dcefe39614b1ac90558b32583932744944ca9756d32bfc92a0b8a27f6
classes_url: https://raw.githubusercontent.com/ntyaan/some-datasets/ac28270cc96f5de53d67f22ae9547ff1a9e7c933/datasets_cluto_20171213/CLUTO/k1b/k1b_correct.txt
classes_sha256: 447b515e819e3e685839b05f2e3f1fbbfd1fa5748fc5966d9db887ccef5bd129
header: [2340, 21839]  # the file's rows and columns
sample: null  # null is every row
seed: 0
