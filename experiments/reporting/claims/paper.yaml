# What the paper reports. None of these numbers is ours, and no result is computed from them.
limits: {seconds: 72000, memory_gb: 32}
table1:
  kos: {categories: 42, dimension: 6906, sparsity: 93.38, density: 457, points: 3430}
  nips: {categories: 132, dimension: 12419, sparsity: 92.64, density: 914, points: 1500}
  enron: {categories: 150, dimension: 28102, sparsity: 92.81, density: 2021, points: 39861}
  nytimes: {categories: 114, dimension: 102660, sparsity: 99.15, density: 871, points: 10000}
  pubmed: {categories: 47, dimension: 141043, sparsity: 99.86, density: 199, points: 10000}
  braincell: {categories: 2036, dimension: 1306127, sparsity: 99.92, density: 1051, points: 2000}
notebooks: [cabin, bcs, hlsh, fh]  # its numbers for these come from code that differs from its text
table_dim: 1000  # of Tables 3 and 4 and Figure 10
table3:  # Cabin's speed-up over each method
  nnmf: {kos: 4255.45, nips: 3477.9, enron: 9956.8, nytimes: 8061, pubmed: 11250.6, braincell: DNS}
  mca: {kos: 37.06, nips: 54.61, enron: 392.76, nytimes: OOM, pubmed: OOM, braincell: OOM}
  vae: {kos: 91.2, nips: OOM, enron: OOM, nytimes: OOM, pubmed: OOM, braincell: OOM}
  lda: {kos: 282.33, nips: 358.4, enron: 195.46, nytimes: 441.44, pubmed: 131.83, braincell: 251.76}
  lsa: {kos: 18.24, nips: 13.94, enron: 40.80, nytimes: 65.56, pubmed: 30.42, braincell: 52.77}
  pca: {kos: 4.72, nips: 5.84, enron: 15.67, nytimes: 22.2, pubmed: 24.82, braincell: 40.08}
  fh: {kos: 2.467, nips: 2.51, enron: 1.987, nytimes: 1.864, pubmed: 0.752, braincell: 0.803}
  simhash: {kos: 1.28, nips: 1.02, enron: 3.02, nytimes: 3.92, pubmed: 4.99, braincell: 3.80}
  kt: {kos: 14932, nips: 34493, enron: DNS, nytimes: OOM, pubmed: OOM, braincell: OOM}
  bcs: {kos: 1.20, nips: 1.34, enron: 1.09, nytimes: 1.12, pubmed: 1.05, braincell: 0.95}
  hlsh: {kos: 0.0021, nips: 0.0019, enron: 0.0019, nytimes: 0.0007, pubmed: 0.0009, braincell: 0.0018}
# "A few hundred" up to the size of its tables. It lists no sizes, so a loss at another one of ours contradicts nothing.
central_dims: [300, 1000]
crossover: {dataset: kos, dim: 2000, methods: [bcs, fh]}
variance: {dataset: enron}
clustering:
  top_few: {top: 3, from_dim: 1000, datasets: [kos, enron, nytimes, pubmed]}  # that "few" is three is our reading
  top_two: {top: 2, from_dim: 2001, datasets: [nips]}  # "beyond 2000"
  lda_up_to: 1000  # it did not stop at larger sizes
  speed_up: {kos: 6.5, nips: 10.48, enron: 45.1, nytimes: 112.3, pubmed: 70.7, braincell: OOM}
heatmap:
  dataset: braincell
  mae: {cabin: 23.86, bcs: 281.19, hlsh: 505.23, fh: 351.01, simhash: 368.32}
  mae_ratio: 0.1
  speed_up: 136
