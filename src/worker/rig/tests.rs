//! Scans and Tune, with the simulated camera before each simulated projector.
