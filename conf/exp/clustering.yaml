# @package _global_
# Figures 6 to 10: clusters of the reduced data against k-modes on the full data.
exp:
  name: clustering
  engine: cabin
  kmeans_init: k-means++
# kt and mca are left to profile=paper, and their sparse twins stand in. lda and nnmf run until a size passes the limit.
methods: >-
  ${oc.select:profile.clustering.methods,${oc.create:[cabin,bcs,hlsh,fh,simhash,calibrated,parity,
  cabin_authors,bcs_authors,hlsh_authors,fh_authors,
  kt_fast,chi2,mi,lsa,pca,mca_sparse,vae,lda,nnmf,bottleneck,spectral,spectral_calibrated,lsa_pipeline]}}
# Unless seeds are named, a method runs the planned ones at each size where they take no longer than this together.
seeds: null
planned_seeds: ${oc.select:profile.clustering.seeds,50}
seconds_for_seeds: ${oc.select:profile.seconds_for_seeds,600}
# Figure 10 times the kmodes package too. By default that is done unless `method` is set.
time_kmodes_package: ${oc.select:profile.clustering.time_kmodes_package,null}
kmodes_package_seeds: 5
limits:
  seconds: ${oc.select:profile.clustering.seconds,${profile.seconds}}
