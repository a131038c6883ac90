# What each setting and method is, for `run --help` and docs/settings.md. The defaults are in conf/.
settings:
  dataset: The data to run on, by name. The default is generated, and needs no download.
  method: One method, in place of `methods`.
  methods: The methods to compare, as in `'methods=[cabin,bcs]'`.
  metrics: Functions of your own that add a column each, as in `'metrics=[my_metrics.spearman]'`.
  dim: One size of sketch, in place of `dims`.
  dims: The sizes of sketch to try. For most methods a size is a number of bits for each row.
  seed: One seed, in place of `seeds`.
  seeds: How many times to repeat each measurement with new random choices, or a list of seeds.
  first_seed: The seed from which a number of seeds is counted.
  k: One number of clusters, in place of `ks`.
  ks: The numbers of clusters to try. `classes` stands for the number of the dataset's own classes, if it has any.
  profile: >-
    `default`; or `quick`, which runs any experiment roughly, in about a minute; or `paper`, with the paper's limits of
    20 hours and 32 GB, and all its methods and trials.
  limits.seconds: The time that one cell may take. A cell is one method at one size and seed.
  limits.memory_gb: The memory that one cell may take.
  threads: The threads for a cell. If unset, they are this job's share of the cores.
  force: Whether to read the data anew, and run cells again even if they are stored.
  pass_over: Whether to skip a method's other seeds and larger sizes once it has passed a limit.
  data_dir: Where datasets are looked for and downloaded to. `$CABIN_DATA`, if set, replaces the default.
  results_dir: Where records, tables and figures are written.
  cache_dir: Where parsed data is kept. If unset, it is `$CABIN_CACHE`, or else your cache folder.

# Those that several experiments have. Each declares the others itself.
experiment_settings:
  exp.n_rows: The number of rows that are drawn from the data and scored.
  exp.sample_seed: The seed that draws them.
  planned_seeds: The seeds that are run if `seeds` is unset, as far as time allows.
  seconds_for_seeds: If a method's planned seeds at one size would together take longer than this, it gets fewer.

dataset_settings:
  synthetic:
    n_rows: The number of rows.
    n_columns: The number of columns.
    max_category: The largest code of a category.
    max_length: The most values in a row.
    mean_length: The mean number of values in a row.
    length_spread: The standard deviation of the logarithm of a row's length.
    zipf: A column's popularity falls as its rank to this power.
    n_topics: The number of planted groups, which serve as classes.
    seed: The seed that generates the data.
  braincell:
    sample: The number of rows to draw. If unset, as for most datasets, all are used.
    seed: The seed that draws them.
    max_length: Of Brain Cell alone. Only genes with at most so many values are drawn.
  file:
    path: The file. It is looked for in the current folder, and then in `data_dir`.
    name: Its name in results and figures. If unset, it comes from the file's name.
    label_column: A column of known classes. Every other option of `cabin.read` is a key here too.

methods:
  cabin: The paper's sketch. It drops half of a row's values at random, and folds the rest into a few bits.
  bcs: A rival in the paper. It is like Cabin, but each value flips a bit instead of setting it.
  hlsh: A rival in the paper, Hamming LSH. It drops half of the values as Cabin does, and keeps a sample of the columns.
  fh: A rival in the paper, feature hashing. It adds the codes into buckets with random signs, and so stores integers.
  simhash: A rival in the paper. It keeps the signs of random projections.
  cabin_authors: The paper's sketch, as its authors' own code makes it.
  bcs_authors: A rival in which each value flips a bit, as in the authors' code.
  hlsh_authors: A rival that keeps a sample of the columns, as in the authors' code.
  fh_authors: A rival that adds the codes into buckets, as in the authors' code.
  kt: A rival in the paper. It keeps the columns that are least correlated with the others, by Kendall's τ.
  kt_fast: A rival that keeps the least correlated columns. It gives what `kt` gives, but is quick on sparse data.
  lsa: A rival in the paper, latent semantic analysis.
  pca: A rival in the paper, principal component analysis.
  lda: A rival in the paper, latent Dirichlet allocation.
  nnmf: A rival in the paper, non-negative matrix factorisation.
  mca: A rival in the paper, multiple correspondence analysis.
  mca_sparse: Multiple correspondence analysis. It gives what `mca` gives, but is quick on sparse data.
  vae: A rival in the paper, a variational autoencoder. It needs `pip install '.[vae]'`, and several minutes on KOS.
  chi2: It keeps the columns that a χ² test ties most to the full data's clusters, so it is supervised.
  mi: It keeps the columns that tell most about the full data's clusters, so it is supervised.
  density_only: A control with no sketch. It guesses a distance from the two rows' numbers of values alone.
  lossless: A control that compresses each row without loss, to show how many bits that takes.
  bcs_corrected: A control. It is BCS with a correction for values that land in the same bit.
  fh_corrected: A control. It is FH with a correction for values that share a bucket or cancel in it, and stores integers as FH does.
  simhash_corrected: An opponent. It is SimHash of a row's elements beside its length, and reads its signs as an angle.
  cabin_shared_psi: A control. It is Cabin with one random bit for each category, as the paper's algorithm is printed.
  cabin_cell_coin: A control. It is Cabin with a new random bit for every cell of the data.
  calibrated: Our sketch for general use. It learns which values are common, and drops none at random.
  lowrank: Our sketch for data without near-duplicates. It learns the data's principal components.
  parity: Our sketch for near-duplicates. What two rows share cancels out of it.
  parity_elements: The form of `parity` that is most precise for the nearest pairs.
  bottleneck: Our default way to cluster, `cabin.Clustering`, of the full data.
  spectral: Our spectral clustering, of the full data.
  spectral_calibrated: Our spectral clustering, of calibrated sketches.
  lsa_pipeline: The usual way to cluster text in scikit-learn. It takes tf-idf, LSA to 50 dimensions, and k-means.
  fsketch: An opponent of our sketches, FSketch (Bera, Pratap and Verma). Its prime is tuned, and may be below the largest code.
  oddsketch: An opponent, Odd Sketch (Mitzenmacher, Pagh and Pham). The share of the elements that it uses is tuned.
  gxbits: An opponent, GXBits. The ratio of its bits' chances is tuned.
  minhash: An opponent, b-bit MinHash (Li and König). The bits of each hash are tuned.
  svd_codes: An opponent that stores rounded SVD scores. How many scores share the bits, and their rounding, are tuned.
  search_exact: For `+exp=search`. Our exact search.
  search_recall: For `+exp=search`. Our search to a promised recall.
  search_sketches: For `+exp=search`. Our search of calibrated sketches.
  search_rerank: For `+exp=search`. The same, with its candidates checked against the data.
  search_faiss_scan: For `+exp=search`. faiss's scan of the bit sketches that suit it best. It and the next four need `pip install '.[peers]'`.
  search_faiss_hnsw: For `+exp=search`. faiss's graph of bit sketches.
  search_usearch: For `+exp=search`. usearch's graph of bit sketches.
  search_sparse_dot_topn: For `+exp=search`. Sparse products by sparse_dot_topn.
  search_pynndescent: For `+exp=search`. pynndescent's graph of the sparse rows.

method_options:
  fit_rows: Its one constant is fitted on the pairs of so many rows.
  n_jobs: The number of processes. Its result changes with this number.
  coding: It is `counts` for the data as it is, or `indicator` for a column for each (attribute, category) pair.
  benzecri: Whether to apply Benzécri's correction.
  tolerance: In MCA, factors with less inertia are dropped. In the VAE, see `patience`.
  cell_bits: The bits in a bucket.
  by_element: Whether each element flips a bit of its own, with no buckets.
  dense_below_mb: Data that takes less as a dense array goes to the dense solver, which is the faster.
  hidden: The width of the hidden layers.
  epochs: The number of passes over the data. If unset, `patience` ends the training.
  patience: Training ends when so many epochs together lower the loss by less than the share `tolerance`.
  batch_size: The rows in one step of training.
  learning_rate: The size of a step.
  beta: The weight of the prior in the loss.
  links: The links of each row in the graph.
  candidates_to_build: The candidates that are kept while the graph is built.
  n_neighbors: The neighbours of each row in the graph.
  sweep: The settings that trade speed for recall, each of which is a point in the figure. The method's file says which.
