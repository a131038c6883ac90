# Drug-like molecules as counts of their fragments: all of MOSES, by Polykovskiy et al. (2020), from ZINC.
name: molecules_all
kind: molecules
package: molsets==0.3.1  # pip fetches it, and it is not installed. Reading it needs `pip install rdkit`.
url: molsets-0.3.1-py3-none-any.whl
sha256: null
package_sha256: 7f4450e3ebecebe79c3a2a55950c93daddee071120daf64a163d03481e811d34
reading: {parts: [test, test_scaffolds, train]}
matrix_sha256: 748b32313ccb78882123ff3a8ecbd217cdf3df951e316b769fbf68533745c838
local_files: [molecules_all.npz]  # this in data_dir spares the download
header: [1936962, 158335]  # the matrix's rows and columns
sample: null  # null is every row
seed: 0
