# Drug-like molecules as counts of their fragments: the two test sets of MOSES, by Polykovskiy et al. (2020), from ZINC.
name: molecules
kind: molecules
package: molsets==0.3.1  # pip fetches it, and it is not installed. Reading it needs `pip install rdkit`.
url: molsets-0.3.1-py3-none-any.whl
sha256: null
package_sha256: 7f4450e3ebecebe79c3a2a55950c93daddee071120daf64a163d03481e811d34
reading: {parts: [test, test_scaffolds]}
matrix_sha256: e6a1c7d1f81377f79a046d9087cbf0ff5496b12d62ff628d20398bff718c01b8
local_files: [molecules.npz]  # this in data_dir spares the download
header: [352299, 88978]  # the matrix's rows and columns
sample: null  # null is every row
seed: 0
