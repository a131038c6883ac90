name: vae
_target_: baselines.vae.VAE
# Our choices: the paper gives no architecture.
hidden: 256
epochs: null  # null trains until `patience` epochs together lower the loss by less than `tolerance` of it
patience: 10
tolerance: 1.0e-3
batch_size: 128
learning_rate: 2.0e-3
beta: 0.2
