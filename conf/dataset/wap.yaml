# Web pages on 20 subjects, by the WebACE project, from George Karypis's CLUTO collection.
name: wap
kind: cluto
url: https://raw.githubusercontent.com/ntyaan/some-datasets/ac28270cc96f5de53d67f22ae9547ff1a9e7c933/datasets_cluto_20171213/CLUTO/wap/sparse_wap.txt
sha256: a23d0b5ff493ffedec07ab0146b2fae5ea15d33fbe1f70dea8c594a8bc633b5a
classes_url: https://raw.githubusercontent.com/ntyaan/some-datasets/ac28270cc96f5de53d67f22ae9547ff1a9e7c933/datasets_cluto_20171213/CLUTO/wap/wap_correct.txt
classes_sha256: dd239fd35727c3854a198b474f19ae9664176880337e174a15ef75a15ab2deca
header: [1560, 8460]  # the file's rows and columns
sample: null  # null is every row
seed: 0
