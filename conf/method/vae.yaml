name: vae
_target_: baselines.vae.VAE
# Our choices: the paper gives no architecture.
hidden: 256
epochs: null
patience: 10
tolerance: 1.0e-3
batch_size: 128
learning_rate: 2.0e-3
beta: 0.2
