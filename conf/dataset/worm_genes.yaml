# The counts of `worm`, by Cao et al. (2017), with genes as rows, as in Brain Cell. Genes have no classes.
name: worm_genes
kind: dense_hdf5
url: https://raw.githubusercontent.com/ttgump/scDeepCluster/ff7f29d003be7112c6a3dcab37c44d461423647d/scRNA-seq%20data/worm_neuron_cell.h5
sha256: 4f2a3c4b8492bcd11d957a8a74098ba258c271d714718c175854a7c44b1e31e6
transpose: true
header: [4186, 13488]  # the file's rows and columns
sample: null  # null is every row
seed: 0
