name: pca
_target_: baselines.pca.PCA
dense_below_mb: 512
