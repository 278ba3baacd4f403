//! A draw in, pixels out: vertices, clipping, binning, tiles and worker threads.
