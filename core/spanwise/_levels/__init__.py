"""The multi-level engine (Ahmed et al., 2019), generic over sparsifiers and merge operators."""
