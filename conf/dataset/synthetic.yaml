# Generated text-like data: the default, which needs no download.
name: synthetic
kind: generated
n_rows: 3000
n_columns: 8000
max_category: 40
max_length: 450
mean_length: 100
length_spread: 0.65
zipf: 0.95
n_topics: 10
seed: 0
