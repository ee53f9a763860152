"""The functions and the transformers with no jar: the core's kernels, over Arrow batches."""
